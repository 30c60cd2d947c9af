"""The settings, as a new user would write them."""

import os
import sys
import warnings

import networkx as nx
import pytest

from nx_blest import _progress, _settings
from nx_blest.backend.config import from_environment


@pytest.fixture
def environment(monkeypatch):
    def read(**variables):
        with monkeypatch.context() as patch, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            patch.setattr(os, "environ", variables)
            return from_environment(), [str(warning.message) for warning in caught]

    return read


@pytest.mark.parametrize(
    ("size", "number"),
    [
        (4e9, 4_000_000_000),
        (1000.7, 1000),
        (12345, 12345),
        ("4e9", 4_000_000_000),
        ("4e+9", 4_000_000_000),
        ("512M", 2**29),
        ("1.5 gb", 3 * 2**29),
        ("64k", 2**16),
        ("1T", 2**40),
        ("100B", 100),
        *((text, 2**32) for text in ("4G", "4GB", "4GiB", "4Gi")),
    ],
)
def test_sizes(config, environment, size, number):
    with config(memory=size):
        assert (config.memory, type(config.memory)) == (number, int)
    read, warned = environment(NX_BLEST_MEMORY=str(size))
    assert (read.memory, warned) == (number, [])


@pytest.mark.parametrize(
    "size", ["G", "4X", "4iB", "-4G", "0G", "1e999", 0.5, -1.0, float("nan"), float("inf"), True]
)
def test_bad_sizes(config, environment, size):
    with pytest.raises((TypeError, ValueError), match="memory must be"):
        config.memory = size
    read, [warning] = environment(NX_BLEST_MEMORY=str(size))
    assert read.memory == 2**29
    assert warning.startswith("NX_BLEST_MEMORY is ignored")


def test_flags(environment):
    read, [warning] = environment(
        NX_BLEST_PROGRESS="On", NX_BLEST_EXACT_ORDER="off", NX_BLEST_REPORT="maybe"
    )
    assert (read.progress, read.exact_order, read.report) == (True, False, False)
    assert "'on'" in warning


@pytest.mark.parametrize(
    ("variable", "hint"),
    [
        ("NX_BLEST_THREAD", "did you mean NX_BLEST_THREADS?"),
        ("NX_BLEST_NUM_THREADS", "did you mean NX_BLEST_THREADS?"),
        ("nx_blest_threads", "did you mean NX_BLEST_THREADS?"),
        ("NXBLEST_THREADS", "did you mean NX_BLEST_THREADS?"),
        ("NX_BLEST_MEM", "did you mean NX_BLEST_MEMORY?"),
        ("NX_BLEST_", "there are NX_BLEST_ENGINE, "),
    ],
)
def test_a_misspelt_variable_gets_the_nearest_name(environment, variable, hint):
    read, [warning] = environment(**{variable: "3"})
    assert warning.startswith(f"{variable} is ignored: {hint}")
    assert dict(read) == {name: default for name, (default, _, _) in _settings.SETTINGS.items()}


@pytest.mark.parametrize("suffix", ["", "_ALGOS", "_GENERATORS"])
def test_the_backends_name_is_corrected(environment, suffix):
    variable = f"NETWORKX_BACKEND_PRIORITY{suffix}"
    for name in ("nx-blest", "nx_blest", "BLEST", '"blest"'):
        _, warned = environment(**{variable: f"cugraph, {name}"})
        assert warned == [f"{variable} has {name!r}, but the backend is named 'blest'"]
    assert environment(**{variable: "cugraph, blest"})[1] == []


def test_progress_without_tqdm_warns_once_and_goes_on(config, monkeypatch):
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    _progress._warn_once.cache_clear()
    G = nx.path_graph(200)
    with config(progress=True), pytest.warns(RuntimeWarning, match="needs tqdm") as caught:
        results = [nx.closeness_centrality(G, backend="blest") for _ in range(2)]
    assert [warning.filename for warning in caught] == [__file__]
    assert results == 2 * [nx.closeness_centrality(G, backend="networkx")]
