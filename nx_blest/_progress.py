"""Progress bars, for terminals and notebooks, when the setting `progress` asks for them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from nx_blest import _settings as settings
from nx_blest._errors import warn

#: Takes the units done so far.
Report = Callable[[int], object]


def silent(done: int) -> None:
    """The report for work that nobody watches."""


@cache
def _warn_once() -> None:
    warn("nx-blest shows no progress bar, because progress=True needs tqdm: `pip install tqdm`")


@contextmanager
def bar(description: str, total: int | None, unit: str) -> Iterator[Report]:
    wanted = settings.current().progress
    if wanted:
        try:
            from tqdm.auto import tqdm
        except ImportError:
            _warn_once()
            wanted = False
    if not wanted:
        yield silent
        return
    with tqdm(desc=description, total=total, unit=unit) as shown:
        yield lambda done: shown.update(done - shown.n)
        if total is not None:
            shown.update(total - shown.n)
