from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest.algorithms.declare import algorithm
from nx_blest.graph import views
from nx_blest.search.input import InputGraph
from nx_blest.search.lazy import ALL_WORK


@algorithm()
def is_bipartite(G: InputGraph) -> Any:
    """An undirected view that filters its edges is declined."""
    graph: nx.Graph = G.stand_in()
    if not G.is_directed() and views.Description(graph).filters_edges:
        raise NotImplementedError("the view may hide one direction of an edge")
    more_rows = G.rows(True) if G.is_directed() else None
    search = _native.LiveComponents(G.rows(), more_rows, G, len(G), False, False)
    search.stop_at_odd_cycle()
    search.run(ALL_WORK)
    return not search.found_odd_cycle
