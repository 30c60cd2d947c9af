"""Fits each declared algorithm to NetworkX's calling convention, and carries out the policy."""

import functools
import importlib
import inspect
import logging
import threading
from collections.abc import Callable, Iterator
from itertools import compress, count, islice
from types import GeneratorType
from typing import Any

import networkx as nx

from nx_blest.algorithms.common import networkx_own
from nx_blest.algorithms.declare import ALGORITHMS
from nx_blest.backend import cache, meters, policy
from nx_blest.backend.catalog import FUNCTIONS
from nx_blest.backend.networkx_input import NetworkxInput
from nx_blest.graph import reader

_log = logging.getLogger("nx_blest")

Args = tuple[Any, ...]
Kwargs = dict[str, Any]


class _Handover(threading.local):
    """NetworkX asks `can_run`, then perhaps `should_run`, then calls, all on one thread. The
    verdict passes here from the second to the third; it is None if the caller chose this backend.
    """

    verdict: policy.Verdict | None = None
    kind: object = None


_handover = _Handover()


class Function:
    def __init__(self, name: str) -> None:
        importlib.import_module(f"nx_blest.algorithms.{FUNCTIONS[name][0]}")
        self.name = name
        #: Calls that ran on our engines.
        self.served = 0
        self._run, self._extent, declines = ALGORITHMS[name]
        self._lazy = inspect.isgeneratorfunction(self._run)
        ours = inspect.signature(self._run).parameters
        self._names = frozenset(ours)
        self._declined = [(list(ours).index(argument), argument) for argument in declines]
        self._positional = sum(p.kind is p.POSITIONAL_OR_KEYWORD for p in ours.values())
        # A later NetworkX may have more parameters. It passes their defaults, which are dropped.
        self._theirs = inspect.signature(getattr(nx, name))
        theirs = [
            key for key in self._theirs.parameters if key not in ("backend", "backend_kwargs")
        ]
        self._same_start = theirs[: self._positional] == list(ours)[: self._positional]
        self._newer = not self._same_start or not self._names.issuperset(theirs)

    def can_run(self, args: Args, kwargs: Kwargs) -> bool | str:
        _handover.verdict = None
        if len(args) > (self._positional if self._same_start else 1) or not self._names.issuperset(
            kwargs
        ):
            return self._decline("it was given an argument that we do not know")
        for place, argument in self._declined:
            if (args[place] if place < len(args) else kwargs.get(argument)) is not None:
                return self._decline(f"`{argument}` is not None")
        G = args[0] if args else kwargs["G"]
        if getattr(G, "__networkx_backend__", None) != "blest" and (reason := reader.objection(G)):
            return self._decline(reason)
        return True

    def should_run(self, args: Args, kwargs: Kwargs) -> bool | str:
        try:
            extent = self._extent(*args, **kwargs)
            kind = policy.kind_of(self.name, extent)
            verdict = policy.judge(kind, args[0] if args else kwargs["G"], extent)
        except (TypeError, ValueError) as error:  # NetworkX will raise what it should
            verdict = f"its arguments raised {error!r}"
        if isinstance(verdict, str):
            return self._decline(verdict)
        _handover.verdict, _handover.kind = verdict, kind
        return True

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        verdict, _handover.verdict = _handover.verdict, None
        if self._newer:
            bound = self._theirs.bind(*args, **kwargs).arguments
            args, kwargs = (), {key: bound[key] for key in self._names.intersection(bound)}
        G, args = (args[0], args[1:]) if args else (kwargs.pop("G"), args)
        if not isinstance(G, nx.Graph):
            self.served += 1
            return self._run(G._input, *args, **kwargs)

        theirs = functools.partial(networkx_own, self.name, G, *args, **kwargs)
        kind = _handover.kind
        if verdict is policy.Verdict.METER:
            self._decline("the graph has not yet earned a conversion")
            return (meters.items if self._lazy else meters.call)(theirs, cache.entry_for(G), kind)

        self.served += 1
        subject = NetworkxInput(G, automatic=verdict is not None)
        # After a MemoryError NetworkX can start again, unless we may have spent an iterator.
        retry = bool(verdict) and not any(hasattr(a, "__next__") for a in (*args, *kwargs.values()))
        try:
            if verdict and not self._lazy:
                result = meters.served(lambda: self._run(subject, *args, **kwargs), subject, kind)
            else:
                result = self._run(subject, *args, **kwargs)
        except MemoryError as error:
            if not retry:
                raise
            raise _out_of_memory(G) from error
        if type(result) is not GeneratorType:
            return result
        items = meters.served_items(result, subject, kind) if verdict else result
        return self._with_fallback(items, theirs, G, retry)

    def _decline(self, reason: str) -> str:
        _log.debug("%s is left to NetworkX: %s", self.name, reason)
        return reason

    def _with_fallback(
        self, items: Iterator[Any], theirs: Callable[[], Any], G: nx.Graph, retry: bool
    ) -> Iterator[Any]:
        """NetworkX does not fall back from inside a generator, so this does."""
        given = count(1)  # `compress` draws one for each item, with no Python code to slow it
        try:
            yield from compress(items, given)
            return
        except reader.UnreadableGraphError as error:
            self._decline(str(error))
        except MemoryError:
            if not retry:
                raise
            self._decline(str(_out_of_memory(G)))
        yield from islice(theirs(), next(given) - 1, None)


def _out_of_memory(G: nx.Graph) -> NotImplementedError:
    entry = cache.entry_for(G)
    entry.snapshot, entry.failure = None, "MemoryError"
    return NotImplementedError("there is too little memory for a snapshot and its search")


@functools.cache
def function(name: str) -> Function:
    return Function(name)
