import inspect
import pickle
from pathlib import Path

import networkx as nx
import pytest

from nx_blest import _settings, _threads
from nx_blest.algorithms.declare import ALGORITHMS
from nx_blest.backend import catalog, constructors, describe, registry
from nx_blest.backend.interface import backend
from nx_blest.prepared import unserved
from tests import oracle, processes


def test_importing_networkx_loads_next_to_nothing():
    script = """
        import sys, networkx
        watched = ("nx_blest", "_nx_blest", "numpy", "scipy", "cupy", "difflib")
        print(*sorted(m for m in sys.modules if m.split(".")[0] in watched))
    """
    assert processes.run(script, flags=["-W", "error"]).stdout.split() == [
        "nx_blest",
        "nx_blest._settings",
        "nx_blest.backend",
        "nx_blest.backend.catalog",
        "nx_blest.backend.config",
        "nx_blest.backend.constructors",
        "nx_blest.backend.info",
    ]


def test_the_main_job_needs_no_numpy():
    script = """
        import sys, networkx as nx
        layers = list(nx.bfs_layers(nx.path_graph(3000), 0, backend="blest"))
        print(len(layers), "numpy" in sys.modules)
    """
    assert processes.run(script).stdout == "3000 False\n"


@pytest.mark.parametrize("first", ["backend.config", "backend.info", "prepared.graph", "_settings"])
def test_any_module_may_come_before_networkx(first):
    script = f"import nx_blest.{first}, networkx; print(networkx.config.backends.blest.engine)"
    assert processes.run(script, flags=["-W", "error"]).stdout == "auto\n"


def test_the_catalog_and_the_docs_follow_the_decorators():
    assert describe.functions() == catalog.FUNCTIONS, "run `make catalog`"
    page = (Path(__file__).parents[2] / "docs" / "functions.md").read_text()
    assert describe.with_table(page) == page, "run `make catalog`"
    dispatchable = nx.utils.backends._registered_algorithms
    assert {name for name in oracle.dispatched(dispatchable) if hasattr(backend, name)} == {
        *oracle.dispatched(catalog.FUNCTIONS),
        *constructors.NAMES,
        *unserved.CHEAP.intersection(dispatchable),
    }
    assert "blest" in nx.bfs_layers.backends


@pytest.mark.parametrize("name", oracle.dispatched(catalog.FUNCTIONS))
def test_signatures_are_networkxs(name):
    def parameters(function):
        listed = inspect.signature(function).parameters.values()
        newer = "sp" if name == "closeness_centrality" and nx.__version__ < "3.7" else ""
        return [
            (p.name, p.default)
            for p in listed
            if p.name not in ("backend", "backend_kwargs", newer)
        ]

    describe.functions()
    run, why_not, *_ = ALGORITHMS[name]
    ours = parameters(run)
    assert ours == parameters(nx.utils.backends._registered_algorithms[name].orig_func)
    if why_not:
        inspect.signature(why_not).bind(**dict(ours))


def test_a_later_networkxs_argument_is_dropped_by_default_and_declined_otherwise(monkeypatch):
    monkeypatch.setattr(nx.descendants, "orig_func", lambda G, source, novelty=None: None)
    function, G = registry.Function("descendants"), nx.path_graph(3)
    assert function.can_run((G, 0), {}) is True
    assert function(G, 0, None) == {1, 2}
    assert "do not know" in function.can_run((G, 0, 5), {})
    assert "do not know" in function.can_run((G, 0), {"novelty": 5})


def test_functions_that_order_the_neighbours_are_declined(automatic):
    G = nx.cycle_graph(100)
    for call in (
        lambda **how: list(nx.bfs_edges(G, 0, sort_neighbors=lambda n: sorted(n)[::-1], **how)),
        lambda **how: list(nx.generic_bfs_edges(G, 0, lambda n: iter([5]), **how)),
    ):
        assert call() == call(backend="networkx")
        with pytest.raises(NotImplementedError):
            call(backend="blest")


def test_networkx_goes_on_if_the_extension_cannot_load():
    script = """
        import sys, warnings, networkx as nx
        sys.modules["_nx_blest"] = None
        G = nx.path_graph(100)
        with warnings.catch_warnings(record=True, action="always") as caught:
            assert nx.has_path(G, 0, 99) and nx.has_path(G, 0, 9) and nx.diameter(G) == 99
        print(*(f"{warning.filename}: {warning.message}" for warning in caught))
        try:
            nx.has_path(G, 0, 99, backend="blest")
        except ImportError as error:
            print(error)
    """
    warning, error = processes.run(script, NETWORKX_BACKEND_PRIORITY="blest").stdout.splitlines()
    assert warning == f"<string>: NetworkX goes on without nx-blest. {error}"
    assert "extension is not built" in error


def test_arguments_by_keyword():
    G = nx.path_graph(3)
    assert nx.descendants(source=0, G=G, backend="blest") == {1, 2}


@pytest.mark.parametrize(
    ("name", "value", "kind"),
    [
        ("engine", "tpu", ValueError),
        ("engine", 1, TypeError),
        ("ordering", "best", ValueError),
        ("exact_order", "no", TypeError),
        ("threads", 0, ValueError),
        ("threads", 1.5, TypeError),
        ("threads", True, TypeError),
        ("memory", -1, ValueError),
        ("client", 5, TypeError),
        ("colour", "red", ValueError),
    ],
)
def test_settings_are_checked_when_set(config, name, value, kind):
    before = dict(config)
    with pytest.raises(kind, match=name):
        setattr(config, name, value)
    with pytest.raises(kind, match=name):
        config(**{name: value})
    assert dict(config) == before


def test_settings_are_a_context_manager_and_pickle(config):
    with config(threads=3):
        assert _threads.count() == 3
        assert pickle.loads(pickle.dumps(config)).threads == 3
    assert list(config) == list(_settings.SETTINGS)
    assert _threads.count() == _threads.usable_cpus()


def test_settings_come_from_the_environment():
    script = "import networkx as nx; print(*list(nx.config.backends.blest.values())[:4])"
    result = processes.run(
        script,
        NX_BLEST_ENGINE="cpu",
        NX_BLEST_ORDERING="?",
        NX_BLEST_EXACT_ORDER="False",
        NX_BLEST_THREADS="3",
    )
    assert result.stdout == "cpu auto False 3\n"
    assert "NX_BLEST_ORDERING is ignored: ordering must be one of" in result.stderr
