"""After running out of memory or a Ctrl-C, the next call works."""

import os
import sys

import pytest

from nx_blest import _threads
from tests import processes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits and /proc")

CAPPED = """
    import contextlib, resource
    import networkx as nx, numpy as np, scipy.sparse, nx_blest

    @contextlib.contextmanager
    def spare(megabytes):
        with open("/proc/self/statm") as file:
            used = int(file.read().split()[0]) * resource.getpagesize()
        before = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (used + int(megabytes * 2**20), before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_AS, before)
"""


@pytest.mark.unsanitized
def test_a_memory_cap_gives_memory_error_wherever_it_strikes():
    script = """
    ends = np.random.default_rng(0).integers(60_000, size=(2, 400_000))
    matrix = scipy.sparse.csr_array((np.ones(400_000), ends))
    def job():
        H = nx_blest.prepare(matrix, "rcm")
        few = nx.harmonic_centrality(H, range(512))
        return H.levels(0).sum(), len(nx.predecessor(H, 0)), len(nx.ancestors(H, 0)), few[7]
    expected, outcomes = job(), set()
    for megabytes in [*range(0, 40, 2), 300]:
        try:
            with spare(megabytes):
                result = job()
            assert result == expected
            outcomes.add("fits")
        except MemoryError:
            outcomes.add("MemoryError")
    assert job() == expected
    print(*sorted(outcomes))
    """
    assert processes.run(CAPPED + script).stdout == "MemoryError fits\n"


@pytest.mark.parametrize("internals", [True, False])
def test_a_failed_allocation_leaves_no_half_made_layer_in_reach(internals):
    pytest.importorskip("_testcapi")
    script = f"""
        import _testcapi, networkx as nx, nx_blest
        nx.config.backends.blest.cpython_internals = {internals}
        snapshot = nx_blest.prepare(nx.ladder_graph(20))._snapshot
        search = snapshot.engine().start([snapshot.vertex(0)], 40)
        search.keep_order(exact=True, parents=False)
        search.advance(2**63)
        fill, names, failures = search.fill_lists, snapshot.names, 0
        for allocation in range(60):
            lists = [[] for _ in range(21)]
            _testcapi.set_nomemory(allocation, allocation + 1)
            try:
                fill(names, (0,), 0, 21, lists)
            except MemoryError:
                failures += 1
            _testcapi.remove_mem_hooks()
            assert "NULL" not in repr(lists)
        print(failures > 20)
    """
    assert processes.run(script).stdout == "True\n"


@pytest.mark.unsanitized
def test_automatic_dispatch_falls_back_under_a_memory_cap():
    script = """
    from nx_blest.backend import snapshots
    from nx_blest.graph import records
    G = nx.complete_graph(1200)
    expected = nx.single_source_shortest_path_length(G, 0)
    records.find(G).work = 10**9
    with spare(2):
        assert nx.single_source_shortest_path_length(G, 0) == expected
    print(records.find(G).failure)
    assert nx.single_source_shortest_path_length(G, 0, backend="blest") == expected
    """
    assert (
        "memory is short"
        in processes.run(CAPPED + script, NETWORKX_BACKEND_PRIORITY="blest").stdout
    )


@pytest.mark.parametrize(
    "job",
    [
        "nx.closeness_centrality(H)",
        "nx.diameter(H)",
        "nx.harmonic_centrality(H)",
        "nx.global_efficiency(H)",
        "_native.gorder(H._snapshot.graph, None)",
        "_native.jaccard_order(H._snapshot.graph, H._snapshot.graph.permutation, "
        "window=2**16, threads=2, progress=None)",
    ],
)
def test_ctrl_c_stops_work_that_would_outlast_the_test(job):
    # The handler counts its calls: it can run several times only while the work goes on.
    script = f"""
    import signal, networkx as nx, numpy as np, scipy.sparse, nx_blest
    from nx_blest import _native
    ends = np.random.default_rng(0).integers(300_000, size=(2, 3_000_000))
    matrix = scipy.sparse.coo_array((np.ones(3_000_000), ends))
    H = nx_blest.prepare(matrix, "natural", directed=False)
    expected, calls = H.levels(0), []
    def interrupt(*_):
        calls.append(None)
        if len(calls) == 4:
            raise KeyboardInterrupt
        signal.setitimer(signal.ITIMER_REAL, 0.01)
    signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 0.01)
    try:
        {job}
    except KeyboardInterrupt:
        print("stopped")
    assert np.array_equal(H.levels(0), expected)
    assert nx.eccentricity(H, range(70))[0] == expected.max()
    """
    assert processes.run(script).stdout == "stopped\n"


def test_the_default_thread_count_follows_affinity():
    script = f"""
    import os
    os.sched_setaffinity(0, [{min(os.sched_getaffinity(0))}])
    from nx_blest import _threads
    print(_threads.count())
    """
    assert processes.run(script).stdout == "1\n"


@pytest.mark.parametrize(
    ("files", "cpus"),
    [
        ({"cpu.max": "300000 100000"}, 3),
        ({"cpu.max": "50000 100000"}, 1),
        ({"a/cpu.max": "200000 100000", "a/b/cpu.max": "max 100000"}, 2),
        ({"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 1024),
    ],
)
def test_the_default_thread_count_follows_a_containers_quota(tmp_path, files, cpus):
    for name, text in (files | {"membership": "0::/a/b"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert _threads.quota(str(tmp_path), str(tmp_path / "membership")) == cpus
