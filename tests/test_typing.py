"""The quick stand-in for `typing.NamedTuple` does what the package asks of one."""

import pickle

import pytest

from nx_blest._typing import NamedTuple


class Pair(NamedTuple):
    first: int
    second: int = 2


def test_it_is_a_tuple_with_names_and_defaults():
    assert Pair(1) == Pair._make(iter([1, 2])) == Pair(second=2, first=1) == (1, 2)
    assert (Pair(1).first, Pair(1)._replace(second=3).second) == (1, 3)
    assert pickle.loads(pickle.dumps(Pair(4, 5)))._asdict() == {"first": 4, "second": 5}


@pytest.mark.parametrize("call", [Pair, lambda: Pair(1, 2, 3), lambda: Pair(1, first=1)])
def test_wrong_fields_are_refused(call):
    with pytest.raises(TypeError, match="Pair takes first, second"):
        call()
