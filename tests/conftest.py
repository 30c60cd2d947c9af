import os

import hypothesis
import networkx as nx
import pytest

from nx_blest import _native
from tests import routes

hypothesis.settings.register_profile(
    "quick",
    max_examples=int(os.environ.get("BLEST_TEST_EXAMPLES", "60")),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("quick")


@pytest.fixture(autouse=True)
def config():
    """Our settings. They and NetworkX's own are put back after each test."""
    priority, ours = nx.config.backend_priority, nx.config.backends.blest
    priority.algos, priority.generators = [], []
    before = dict(ours)
    yield ours
    priority.algos, priority.generators = [], []
    nx.config.fallback_to_nx, nx.config.cache_converted_graphs = False, True
    for name, value in before.items():
        ours[name] = value


@pytest.fixture
def automatic(config):
    nx.config.backend_priority.algos = ["blest"]


@pytest.fixture
def on_snapshots():
    """Even the smallest call under backend="blest" takes a snapshot."""
    with routes.taking("snapshot"):
        yield


@pytest.fixture(params=_native.instruction_sets())
def instruction_set(request):
    _native.use_instruction_set(request.param)
    yield request.param
    _native.use_instruction_set(_native.instruction_sets()[0])
