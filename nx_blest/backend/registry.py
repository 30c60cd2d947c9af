"""Fits each declared algorithm to NetworkX's calling convention, and carries out the policy."""

import functools
import importlib
import inspect
import logging
import threading
from collections.abc import Callable, Iterator
from itertools import islice
from time import perf_counter
from typing import Any

import networkx as nx

from nx_blest.algorithms.common import networkx_own
from nx_blest.algorithms.declare import ALGORITHMS
from nx_blest.backend import cache, policy
from nx_blest.backend.catalog import FUNCTIONS
from nx_blest.backend.subject import NetworkxSubject
from nx_blest.graph import reader

_log = logging.getLogger("nx_blest")

#: A generator that has run this many seconds has repaid its dispatch several times.
_LONG_USE = 300e-6
#: Timing an item takes 0.2 microseconds. After `_SAMPLE` ** 2 in a row that are quicker than
#: this, only one in `_SAMPLE` is timed.
_QUICK_ITEM = 10e-6
_SAMPLE = 16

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
            verdict = policy.judge(
                self.name, args[0] if args else kwargs["G"], extent, lazy=self._lazy
            )
        except Exception as error:  # NetworkX will raise what it should, if anything
            verdict = f"its arguments raised {error!r}"
        if isinstance(verdict, str):
            return self._decline(verdict)
        _handover.verdict, _handover.kind = verdict, policy.kind_of(self.name, extent)
        return True

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        verdict, _handover.verdict = _handover.verdict, None
        if self._newer:
            bound = self._theirs.bind(*args, **kwargs).arguments
            args, kwargs = (), {key: bound[key] for key in self._names.intersection(bound)}
        G, args = (args[0], args[1:]) if args else (kwargs.pop("G"), args)
        if not isinstance(G, nx.Graph):
            self.served += 1
            return self._run(G._subject, *args, **kwargs)

        theirs = functools.partial(networkx_own, self.name, G, *args, **kwargs)
        if verdict is policy.Verdict.METER:
            _log.debug(
                "%s is left to NetworkX: the graph has not yet earned a conversion", self.name
            )
            meter = self._meter_items if self._lazy else self._meter
            return meter(theirs, cache.entry_for(G), _handover.kind)

        self.served += 1
        subject = NetworkxSubject(G, automatic=verdict is not None)
        # After a MemoryError NetworkX can start again, unless we may have spent an iterator.
        retry = verdict is not None and not any(
            hasattr(a, "__next__") for a in (*args, *kwargs.values())
        )
        ours = functools.partial(self._run, subject, *args, **kwargs)
        if self._lazy:
            return self._serve_items(ours(), theirs, G, retry)
        try:
            return ours()
        except MemoryError as error:
            if not retry:
                raise
            raise _out_of_memory(G) from error

    def _decline(self, reason: str) -> str:
        _log.debug("%s is left to NetworkX: %s", self.name, reason)
        return reason

    def _serve_items(
        self, items: Iterator[Any], theirs: Callable[[], Any], G: nx.Graph, retry: bool
    ) -> Iterator[Any]:
        """NetworkX does not fall back from inside a generator, so this does."""
        given, spent = 0, 0.0
        try:
            start = perf_counter()
            for item in items:
                if (spent := spent + perf_counter() - start) > _LONG_USE:
                    policy.note_long_use(self.name)
                given += 1
                yield item
                if spent > _LONG_USE:
                    break
                start = perf_counter()
            if not retry:
                yield from items
            for given, item in enumerate(items, given + 1):  # noqa: B007, B020
                yield item
            return
        except reader.UnreadableGraphError as error:
            if given:
                raise
            self._decline(str(error))
        except MemoryError:
            if not retry:
                raise
            self._decline(str(_out_of_memory(G)))
        yield from islice(theirs(), given, None)

    def _meter(self, theirs: Callable[[], Any], entry: cache.Entry, kind: object) -> Any:
        start = perf_counter()
        try:
            with policy.standing_aside():
                return theirs()
        finally:
            policy.charge(entry, kind, perf_counter() - start)

    def _meter_items(
        self, theirs: Callable[[], Any], entry: cache.Entry, kind: object
    ) -> Iterator[Any]:
        """Only the time inside NetworkX's generator counts, not its caller's."""
        items, spent, quick = theirs(), 0.0, 0
        try:
            while True:
                start = perf_counter()
                try:
                    item = next(items)
                except StopIteration:
                    return
                finally:
                    seconds = perf_counter() - start
                    spent += seconds
                yield item
                quick = quick + 1 if seconds < _QUICK_ITEM else 0
                if quick > _SAMPLE**2:
                    yield from islice(items, _SAMPLE - 1)
                    spent += seconds * (_SAMPLE - 1)
        finally:
            policy.charge(entry, kind, spent)
            if spent > _LONG_USE:
                policy.note_long_use(self.name)


def _out_of_memory(G: nx.Graph) -> NotImplementedError:
    entry = cache.entry_for(G)
    entry.snapshot, entry.failure = None, "MemoryError"
    return NotImplementedError("there is too little memory for a snapshot and its search")


@functools.cache
def function(name: str) -> Function:
    return Function(name)
