import heapq
from collections.abc import Hashable, Iterable, Iterator
from functools import partial
from itertools import count
from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest._native import FilterTest, RowKind
from nx_blest.algorithms.common import cost_function, require, require_for_neighbors
from nx_blest.algorithms.declare import algorithm
from nx_blest.graph import records, views
from nx_blest.search import cutoffs, edges
from nx_blest.search.input import ALL_WORK, InputGraph
from nx_blest.search.weighted import LiveWeights

Path = list[Hashable]


@algorithm()
def all_simple_paths(
    G: InputGraph, source: Hashable, target: Any, cutoff: Any = None
) -> Iterator[Path]:
    """It sees later changes to the graph as NetworkX's does, under `backend="blest"` too."""
    edges.decline_overrides(G, "edges")
    return _simple_paths(G, source, target, cutoff, as_edges=False)


@algorithm()
def all_simple_edge_paths(
    G: InputGraph, source: Hashable, target: Any, cutoff: Any = None
) -> Iterator[list[tuple[Hashable, ...]]]:
    """It sees later changes to the graph as NetworkX's does, under `backend="blest"` too."""
    edges.decline_overrides(G, "edges")
    return _simple_paths(G, source, target, cutoff, as_edges=True)


def _simple_paths(
    G: InputGraph, source: Hashable, target: Any, cutoff: Any, *, as_edges: bool
) -> Iterator[Any]:
    require(G, source, "source node", "not in graph")
    try:
        targets = (target,) if target in G else tuple(set(target))
    except TypeError as error:
        raise nx.NodeNotFound(f"target node {target} not in graph") from error
    if cutoff is None:
        cutoff = len(G) - 1
    if cutoff >= 0 and targets:
        yield from _native.LiveSimplePaths(
            G.rows(),
            source,
            targets,
            cutoffs.of_depth_limit(cutoff),
            multigraph=G.is_multigraph(),
            as_edges=as_edges,
            guide=_Guide(G, targets),
        )


class _Unchanging:
    dicts_to_check = 0

    def is_current(self) -> bool:
        return True


class _Guide:
    """What the enumeration in cpu_src/python/live/simple_paths.hpp asks of the graph."""

    def __init__(self, G: InputGraph, targets: tuple[Hashable, ...]) -> None:
        self._G, self._targets = G, targets

    @property
    def rows_back(self) -> views.Rows | None:
        """Rows in which no distance from the targets is greater than the distance to them.

        They leave out the filters that may hide one direction of an edge, and the user's own, which
        NetworkX would not ask about those nodes.
        """
        rows = self._G.rows(True)
        if not isinstance(rows, views.View) or not self._G.can_change:
            return rows
        if rows.kind == RowKind.MAPPING:
            return None
        of_nodes, of_edges = (
            tuple(each for each in filters if each.test != FilterTest.CALL)
            for filters in (rows.node_filters, rows.edge_filters)
        )
        if self._G.is_multigraph() or not self._G.is_directed():
            of_edges = ()
        return rows._replace(node_filters=of_nodes, edge_filters=of_edges, filters_multigraph=False)

    def targets_in_graph(self) -> tuple[Hashable, ...]:
        return tuple(filter(self._G.__contains__, self._targets))

    def watch(self, work: int) -> _native.Kept | _Unchanging | None:
        """What tells of changes from now on, if searches of so much more work have earned that."""
        if not self._G.can_change:
            return _Unchanging()
        graph = self._G.networkx()
        found = records.find(graph)
        if found and found.kept and found.kept.dicts_to_check > work:
            return None
        record = records.current(graph, found)
        record.charge(graph, work)
        return record.kept

    def keys_between(self, tail: Hashable, head: Hashable) -> Iterable[Hashable]:
        return edges.keys_between(self._G, tail, head)

    def report_missing(self, node: Hashable) -> None:
        """NetworkX takes a node that has been removed for a collection of nodes, if it can."""
        list(self._G.networkx().edges(node))


@algorithm(weight="weight")
def shortest_simple_paths(
    G: InputGraph, source: Hashable, target: Hashable, weight: Any = None
) -> Iterator[Path]:
    """It sees later changes to the graph as NetworkX's does, under `backend="blest"` too."""
    edges.decline_overrides(G, "get_edge_data")
    return _shortest_paths(G, source, target, weight)


def _shortest_paths(
    G: InputGraph, source: Hashable, target: Hashable, weight: Any
) -> Iterator[Path]:
    """Yen's method (1971): the next path leaves one of the earlier ones at some node, its spur."""
    require(G, source, "source node", "not in graph")
    require(G, target, "target node", "not in graph")
    searches = _ByHops(G) if weight is None else _ByWeight(G, weight)
    first = searches.shortest(source, target, [])
    if first is None:
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")
    path, given, tickets = first[1], [], count()
    queue: list[tuple[Any, int, Path]] = []
    queued: set[tuple[Hashable, ...]] = set()
    while True:
        yield path
        given.append(path)
        searches.start_again()
        alike = given  # those that are the same as far as the spur
        for place, spur in enumerate(path[:-1]):
            length_to_spur = searches.length(path, place)
            alike = [other for other in alike if other[place] is spur or other[place] == spur]
            if rest := searches.shortest(spur, target, [other[place + 1] for other in alike]):
                candidate, length = path[:place] + rest[1], length_to_spur + rest[0]
                if (key := tuple(candidate)) not in queued:
                    queued.add(key)
                    heapq.heappush(queue, (length, next(tickets), candidate))
            searches.hide(spur)
        if not queue:
            return
        path = heapq.heappop(queue)[2]
        queued.remove(tuple(path))


class _ByHops:
    def __init__(self, G: InputGraph) -> None:
        into = G.rows(True) if G.is_directed() else None
        self._detours = _native.Detours(G.rows(), into, partial(require_for_neighbors, G))
        self.start_again, self.hide = self._detours.forget, self._detours.hide

    def length(self, path: Path, edge_count: int) -> int:
        return edge_count

    def shortest(self, source: Hashable, target: Hashable, barred: Path) -> tuple[int, Path] | None:
        """The length and the path, which may not begin with an edge to a node in `barred`."""
        path = [source] if source == target else self._detours.path(source, target, barred)
        return (len(path) - 1, path) if path else None


class _ByWeight:
    def __init__(self, G: InputGraph, weight: Any) -> None:
        self._G, self._weight, self._rows = G, weight, (G.rows(), G.rows(True))
        self._hidden: set[Hashable] = set()
        self._costs: list[Any] = []  # of the first edges of the last path
        self.hide = self._hidden.add

    def start_again(self) -> None:
        self._hidden.clear()
        self._costs.clear()

    def length(self, path: Path, edge_count: int) -> Any:
        """It is asked for 0 edges, then for 1, and so on. `sum` rounds in its own way."""
        if edge_count:
            graph, ends = self._G.networkx(), path[edge_count - 1 : edge_count + 1]
            cost = cost_function(graph, self._weight)
            self._costs.append(cost(ends[0], ends[1], graph.get_edge_data(*ends)))
        return sum(self._costs)

    def shortest(self, source: Hashable, target: Hashable, barred: Path) -> tuple[Any, Path] | None:
        if source == target:
            return 0, [source]
        pairs = {(source, head) for head in barred}
        if not self._G.is_directed():
            pairs.update((head, source) for head in barred)
        out, into = (
            edges.without(self._rows[backward], self._hidden, pairs, backward)
            for backward in (False, True)
        )
        require_for_neighbors(self._G, source)
        if target not in self._G and not edges.neighbors(out, source):
            return None
        require_for_neighbors(self._G, target)
        ends = (
            LiveWeights(out, self._weight, False, False),
            LiveWeights(into, self._weight, False, True),
        )
        search = _native.LiveTwoEnded(*ends, source, target)
        try:
            search.run(ALL_WORK)
        except _native.ContradictionError:
            raise ValueError("Contradictory paths found: negative weights?") from None
        return search.route(as_when_met=True)
