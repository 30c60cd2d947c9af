from nx_blest.algorithms.declare import FromMany, algorithm
from nx_blest.graph.snapshot import InputGraph
from nx_blest.search import all_pairs


@algorithm(lambda G: FromMany())
def global_efficiency(G: InputGraph) -> float:
    """Agrees with NetworkX to 1e-12, relative."""
    from nx_blest.search import harmonic

    n = len(G)
    return harmonic.over_all_pairs(G.snapshot()) / (n * (n - 1)) if n > 1 else 0


@algorithm(lambda G: FromMany())
def local_efficiency(G: InputGraph) -> float:
    snapshot, graph = G.snapshot(), G.networkx()
    # A subgraph of a filtered view is a view of the graph beneath that.
    whole = tuple(graph._graph) if hasattr(graph, "_NODE_OK") else snapshot.labels.nodes
    return sum(all_pairs.neighborhood_efficiencies(snapshot, whole)) / snapshot.n
