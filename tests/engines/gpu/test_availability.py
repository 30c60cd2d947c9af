"""Finding a device, the first-use check, and falling back to the CPU."""

import os
import subprocess
import sys
import warnings
from pathlib import Path

import cupy
import networkx as nx
import pytest

import nx_blest
from nx_blest.engines import choice, contest, gpu
from nx_blest.engines.gpu import GpuError, device
from tests.engines.gpu import graphs
from tests.engines.gpu.graphs import assert_searches_like_networkx, configured
from tests.engines.gpu.standin import SimulatedGpu


@pytest.fixture
def auto(monkeypatch):
    """`engine="auto"`, with every search due to be tried on the GPU."""
    monkeypatch.setattr(contest, "LAUNCH_WORK", 0)
    monkeypatch.setattr(contest, "START_SECONDS", 0)
    monkeypatch.setattr(contest.Contest, "gpu_is_next", lambda self: True)
    monkeypatch.setattr(choice.ChosenEngine, "is_earned", lambda *args: True)
    monkeypatch.setattr(choice, "HEAD_START", 0)
    monkeypatch.setattr(choice, "_DEEP_LEVELS", 1000)
    with configured(engine="auto"):
        yield


def search():
    assert_searches_like_networkx(graphs.awkward(False), [0])


FRESH_PROCESS = """
import sys
import nx_blest
from nx_blest.engines import gpu
{setup}
import warnings
import networkx as nx
from nx_blest.engines import contest
contest.LAUNCH_WORK = contest.LEVEL_WORK = 0
contest.START_SECONDS = contest.UPLOAD_SECONDS_PER_EDGE = 0
G = nx.complete_graph(100)
with warnings.catch_warnings(record=True, action="always") as caught:
    for _ in range(2):
        H = nx_blest.prepare(G, ordering="natural")
        for _ in range(3):
            assert list(nx.bfs_layers(H, 0, backend="blest")) == list(nx.bfs_layers(G, 0))
print(len(caught), "cupy" if sys.modules.get("cupy") else "no cupy")
nx.config.warnings_to_ignore.add("cache")
nx.config.backends.blest.engine = "gpu"
try:
    list(nx.bfs_layers(G, 0, backend="blest"))
except gpu.GpuError as error:
    print(error)
"""
NO_CUPY = "sys.modules['cupy'] = None\n"
NO_DRIVER = "gpu.installation.DRIVER_LIBRARY = 'libnx-blest-absent.so'\n"
A_DRIVER = "gpu.installation.has_driver = lambda: True\n"


@pytest.mark.parametrize(
    ("setup", "warned", "says", "omits"),
    [
        (
            NO_CUPY + NO_DRIVER,
            "0 no cupy",
            ["No NVIDIA driver", '"cupy-cuda12x>=14"'],
            ["nx-blest["],
        ),
        (NO_DRIVER, "0 no cupy", ["No NVIDIA driver", "nvidia.com/drivers"], ["CuPy"]),
        (NO_CUPY + A_DRIVER, "1 no cupy", ["CuPy is not installed", "pip install"], ["No NVIDIA"]),
        (A_DRIVER, "0 cupy", ["no usable device (cudaError", "nvidia-smi"], []),
    ],
    ids=["neither", "no driver", "no cupy", "no device"],
)
def test_auto_warns_only_of_a_driver_without_cupy_and_gpu_says_what_is_missing(
    setup, warned, says, omits
):
    result = subprocess.run(
        [sys.executable, "-W", "error", "-c", FRESH_PROCESS.format(setup=setup)],
        capture_output=True,
        text=True,
        cwd=Path(nx_blest.__file__).parents[1],
        env={**os.environ, "CUDA_VISIBLE_DEVICES": "", "NX_BLEST_ENGINE": "auto"},
    )
    assert (result.returncode, result.stderr) == (0, "")
    first, message = result.stdout.splitlines()
    assert first == warned
    assert all(text in message for text in says)
    assert not any(text in message for text in omits)


def test_no_device_is_silent(auto):
    with SimulatedGpu(devices=0).installed():
        search()
        assert "no device" in gpu.unavailable()


def test_an_old_cupy_is_warned_of_once_and_colabs_is_not_old(auto):
    with SimulatedGpu().installed(), pytest.warns(match="older than 14.0.*pip install") as caught:
        device.cupy.__version__ = "13.6.0"
        search()
        search()
    assert len(caught) == 1
    with SimulatedGpu().installed(checked=False):
        device.cupy.__version__ = "14.0.1"
        assert gpu.unavailable() is None


def test_small_work_imports_neither_the_gpu_engine_nor_numpy():
    script = """if True:
        import sys, networkx as nx
        G = nx.grid_2d_graph(200, 200)
        for cutoff in (None, 1, 1):
            nx.single_source_shortest_path_length(G, (0, 0), cutoff, backend="blest")
        assert not {"nx_blest.engines.gpu", "numpy", "cupy"} & set(sys.modules)"""
    environment = {**os.environ, "NX_BLEST_ENGINE": "auto"}
    subprocess.run([sys.executable, "-c", script], check=True, env=environment)


def test_engine_cpu_never_looks_at_the_device(machine):
    with configured(engine="cpu"):
        search()
    assert not gpu.availability._devices._looked


def with_wrong_answers():
    machine = SimulatedGpu()
    read = machine.simulator.read
    machine.simulator.read = lambda address, nbytes: read(address, nbytes)[::-1]
    return machine


def without_cooperative_launch():
    machine = SimulatedGpu()
    machine.cooperative = False
    return machine


broken_machines = pytest.mark.parametrize(
    ("make", "cause"),
    [
        (with_wrong_answers, "wrong answer"),
        (lambda: SimulatedGpu(edit=lambda source: "#error planted"), "(?s)compiling.*planted"),
        (lambda: SimulatedGpu(memory=1000), "no device memory"),
        (lambda: SimulatedGpu(arch=61), "need sm_70"),
        (lambda: SimulatedGpu(blocks_per_multiprocessor=0), "no block"),
        (without_cooperative_launch, "cooperative"),
    ],
    ids=["answer", "compiler", "memory", "old", "occupancy", "cooperative"],
)


@broken_machines
def test_a_broken_device_gives_one_warning_and_the_cpu_under_auto(auto, make, cause):
    with make().installed() as machine:
        with pytest.warns(RuntimeWarning, match=cause) as caught:
            search()
            search()
        assert len(caught) == 1
        assert len(machine.launches) <= 1
        assert machine.used == 0


@broken_machines
def test_a_broken_device_is_an_error_under_gpu(make, cause):
    with make().installed():
        for _ in range(2):
            with pytest.raises(GpuError, match=cause):
                search()


def test_a_wrong_many_source_kernel_is_caught_before_it_is_trusted():
    G = graphs.road(5)
    with SimulatedGpu().installed() as machine:
        assert gpu.unavailable() is None
        machine.simulator.read = lambda address, nbytes: bytes(nbytes)
        for _ in range(2):
            with pytest.raises(GpuError, match="sweep gave a wrong answer"):
                nx.closeness_centrality(nx_blest.prepare(G), backend="blest")
        assert [launch.entry for launch in machine.launches].count("blest_sweep") == 1


def test_a_graph_too_large_for_the_device_warns_once_and_stays_on_the_cpu(auto, machine):
    G = graphs.awkward(False)
    H, machine.memory = nx_blest.prepare(G), 10_000
    with pytest.warns(RuntimeWarning, match="no device memory") as caught:
        assert_searches_like_networkx(G, [0, 1], H)
    assert len(caught) == 1
    assert not machine.launches


def in_a_forked_child(check):
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # other threads
        child = os.fork()
    if child == 0:
        status = 1
        try:
            check()
            status = 0
        finally:
            os._exit(status)
    assert os.waitpid(child, 0)[1] == 0


def test_a_forked_child_carries_on_with_the_cpu(auto, machine, monkeypatch):
    G = graphs.awkward(False)
    H = nx_blest.prepare(G)
    assert_searches_like_networkx(G, [0], H)

    def check():
        monkeypatch.setattr(device, "cupy", None)  # any call to CUDA now fails the test
        assert_searches_like_networkx(G, [0], H)
        with configured(engine="gpu"), pytest.raises(GpuError, match="forked"):
            H.levels(0)

    in_a_forked_child(check)
    launches = len(machine.launches)
    assert_searches_like_networkx(G, [0], H)
    assert len(machine.launches) > launches


def test_a_child_forked_before_first_use_has_the_gpu(machine):
    def check():
        search()
        assert machine.launches

    in_a_forked_child(check)


@pytest.mark.device
def test_the_real_device_passes_its_check():
    if not gpu.availability.present():
        pytest.skip("needs a GPU")
    assert gpu.unavailable() is None
    assert gpu.availability.current_device().index == cupy.cuda.Device().id
