"""The decorator that makes a function part of the backend.

A function takes NetworkX's arguments, with an `InputGraph` for the graph. Its docstring, if any,
states only how it differs from NetworkX's, and goes into NetworkX's docs and ours.
"""

from collections.abc import Callable
from typing import Any, TypeVar

#: Takes a call's arguments, with the NetworkX graph, and may give a reason why serving it would be
#: slower than declining it. It must cost O(1).
WhyNot = Callable[..., str | None]

#: For each name: the function, and the decorator's arguments.
ALGORITHMS: dict[str, tuple[Callable[..., Any], WhyNot | None, tuple[str, ...], str | None]] = {}

_Function = TypeVar("_Function", bound=Callable[..., Any])


def algorithm(
    why_not: WhyNot | None = None, *, declines: tuple[str, ...] = (), weight: str | None = None
) -> Callable[[_Function], _Function]:
    """`declines` names the arguments that we serve only when they are None. `weight` names the one
    that holds a function or an attribute's name.
    """

    def declare(function: _Function) -> _Function:
        ALGORITHMS[function.__name__] = function, why_not, declines, weight
        return function

    return declare
