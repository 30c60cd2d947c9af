from nx_blest.algorithms.declare import algorithm
from nx_blest.search.input import InputGraph


@algorithm()
def global_efficiency(G: InputGraph) -> float:
    """Agrees with NetworkX to 1e-12, relative."""
    from nx_blest.search import harmonic

    n = len(G)
    return harmonic.over_all_pairs(G.snapshot()) / (n * (n - 1)) if n > 1 else 0
