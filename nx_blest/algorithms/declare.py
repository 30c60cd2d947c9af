"""The decorator that makes a function part of the backend.

A function takes NetworkX's arguments, with an `InputGraph` for the graph. Its docstring, if any,
states only how it differs from NetworkX's, and goes into NetworkX's docs and ours.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar


class Around(NamedTuple):
    """One search from a node."""

    source: Any
    cutoff: Any = None
    backward: bool = False


class Between(NamedTuple):
    """A search that ends when its two ends meet."""

    source: Any
    target: Any


class Unforeseen(NamedTuple):
    """About one search, whose size no probe can tell."""

    #: NetworkX makes the call out of others that we serve, so those measure what it costs.
    delegated: bool = False


class FromMany(NamedTuple):
    """A full search from each of `sources`, or from all nodes."""

    sources: Any = None


#: The work that NetworkX would do for a call; None if it would not search.
Extent = Around | Between | Unforeseen | FromMany | None


class Algorithm(NamedTuple):
    run: Callable[..., Any]
    extent: Callable[..., Extent]
    declines: tuple[str, ...]


ALGORITHMS: dict[str, Algorithm] = {}

_Function = TypeVar("_Function", bound=Callable[..., Any])


def algorithm(
    extent: Callable[..., Extent], *, declines: tuple[str, ...] = ()
) -> Callable[[_Function], _Function]:
    """`extent` takes the call's arguments, with the NetworkX graph, and must cost O(1).
    `declines` names the arguments that we serve only when they are None.
    """

    def declare(function: _Function) -> _Function:
        ALGORITHMS[function.__name__] = Algorithm(function, extent, declines)
        return function

    return declare
