"""Search a generated graph, check the result against NetworkX, and print the speed-up."""

import argparse
from collections.abc import Callable
from time import perf_counter
from typing import Any

import networkx as nx

from nx_blest import _native, _threads
from nx_blest.engines import choice

_EDGES_PER_NODE = 5
_ROUNDS = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--nodes", type=_node_count, default=100_000, help="the graph's size")


def _node_count(text: str) -> int:
    if not text.isdecimal() or int(text) <= _EDGES_PER_NODE:
        raise argparse.ArgumentTypeError(f"must be a whole number above {_EDGES_PER_NODE}")
    return int(text)


def _timed(job: Callable[[str], Any], backend: str) -> tuple[float, Any]:
    start = perf_counter()
    result = job(backend)
    seconds = perf_counter() - start
    return seconds, list(result.items()) if isinstance(result, dict) else result


def run(args: argparse.Namespace) -> int:
    G = nx.barabasi_albert_graph(args.nodes, _EDGES_PER_NODE, seed=1)
    edges = G.number_of_edges()
    print(f"Graph: Barabasi-Albert, {len(G):,} nodes and {edges:,} edges")
    cpu = f"cpu ({_native.instruction_set()}, {_threads.count()} threads)"
    print(f"Engine: {'gpu' if choice.gpu_expected() else cpu}")
    jobs: dict[str, Callable[[str], Any]] = {
        "bfs_layers": lambda backend: list(nx.bfs_layers(G, 0, backend=backend)),
        "single_source_shortest_path_length": (
            lambda backend: nx.single_source_shortest_path_length(G, 0, backend=backend)
        ),
    }
    with nx.config.backends.blest(exact_order=True):
        first, _ = _timed(jobs["bfs_layers"], "blest")
        print(f"First call, with the conversion: {first * 1e3:.1f} ms")
        for name, job in jobs.items():
            rounds = [(_timed(job, "networkx"), _timed(job, "blest")) for _ in range(_ROUNDS)]
            if any(theirs[1] != ours[1] for theirs, ours in rounds):
                print(f"{name}: WRONG, the result differs from NetworkX's")
                return 1
            slow, fast = (min(seconds for seconds, _ in side) for side in zip(*rounds, strict=True))
            print(
                f"{name}: the same as NetworkX, order included; "
                f"{fast * 1e3:.2f} ms against {slow * 1e3:.2f} ms, a speed-up of {slow / fast:.1f}x"
            )
    return 0
