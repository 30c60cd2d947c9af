from typing import Any

import networkx as nx

from nx_blest import _native
from nx_blest.algorithms.declare import algorithm
from nx_blest.graph import views
from nx_blest.search.input import InputGraph


@algorithm()
def is_bipartite(G: InputGraph) -> Any:
    """An undirected view that filters its edges is declined."""
    graph: nx.Graph = G.networkx()
    if not G.is_directed() and views.Description(graph).filters_edges:
        raise NotImplementedError("the view may hide one direction of an edge")
    more_rows = G.rows(True) if G.is_directed() else None
    return not _native.has_odd_cycle(G.rows(), more_rows, G)
