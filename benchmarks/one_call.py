"""Times one call on a NetworkX graph, conversion included, with whichever release is on the path.

Run as `python -P one_call.py BACKEND FUNCTION EDGES.npy RESULT.npz`. It imports nothing from the
harness, which an older release could not load.
"""

import gc
import sys
from time import perf_counter

import networkx as nx
import numpy as np


def main(backend: str, function: str, edges_path: str, result_path: str) -> None:
    edges = np.load(edges_path)
    G = nx.empty_graph(int(edges.max()) + 1)
    G.add_edges_from(edges.tolist())
    gc.freeze()
    nx.config.backends.blest.engine = "cpu"
    start = perf_counter()
    result = getattr(nx, function)(G, backend=backend)
    seconds = perf_counter() - start
    values = [result[node] for node in G]
    np.savez(result_path, seconds=seconds, values=values)


if __name__ == "__main__":
    main(*sys.argv[1:])
