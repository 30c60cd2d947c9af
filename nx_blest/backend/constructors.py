"""The functions that build a prepared graph, and only for a caller who says `backend="blest"`.

A prepared graph cannot be changed, so a priority setting must never hand one to code that expects
an `nx.Graph`. But for a function that takes no graph NetworkX skips `should_run`, and asks
`can_run` the same question whatever led it here. The one place that knows is the `backend` argument
of its dispatcher, so `can_run` reads that from the call stack, and declines if it is not there.

`import networkx` imports this module, so the rest is imported at the first call.
"""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Iterable
    from types import FrameType
    from typing import Any

    from nx_blest.prepared.graph import PreparedGraph

NAMES = ("from_edgelist", "from_pandas_edgelist", "from_scipy_sparse_array")
#: For NetworkX's docs of each.
NOTES = 'Only with `backend="blest"`. The result is a prepared graph, which cannot be changed.'

_DISPATCHER = "networkx.utils.backends"


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """It looks at no argument, so it consumes no iterator."""
    if name in NAMES and _requested_backend(name) == "blest":
        return True
    return 'only backend="blest" asks for a prepared graph'


def _requested_backend(name: str) -> object:
    """The `backend=` of the call to `name` that NetworkX is dispatching, or None."""
    frame: FrameType | None = sys._getframe(1)
    while frame and str(frame.f_globals.get("__name__")).startswith("nx_blest."):
        frame = frame.f_back
    # Only the nearest dispatcher counts: one further up belongs to an outer call.
    while frame and frame.f_globals.get("__name__") == _DISPATCHER:
        code = frame.f_code
        if "backend" in code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]:
            if _comes_from_graph_init(frame):
                return None
            variables = frame.f_locals
            is_this_call = getattr(variables.get("self"), "name", None) == name
            return variables.get("backend") if is_this_call else None
        frame = frame.f_back
    return None


def _comes_from_graph_init(dispatcher: FrameType) -> bool:
    """`nx.Graph(edges)` names no backend. It is common, and reading a frame's variables would add
    half to its time on a small graph.
    """
    caller = dispatcher.f_back
    if caller and caller.f_code.co_name.startswith("argmap_"):  # NetworkX's wrapper
        caller = caller.f_back
    return caller is not None and caller.f_globals.get("__name__") == "networkx.convert"


def from_edgelist(edgelist: Iterable[Any], create_using: Any = None) -> PreparedGraph:
    from nx_blest.prepared import constructors

    return constructors.from_edgelist(edgelist, create_using)


def from_pandas_edgelist(
    df: Any,
    source: Any = "source",
    target: Any = "target",
    edge_attr: Any = None,
    create_using: Any = None,
    edge_key: Any = None,
) -> PreparedGraph:
    from nx_blest.prepared import constructors

    return constructors.from_pandas_edgelist(df, source, target, edge_attr, create_using, edge_key)


def from_scipy_sparse_array(
    A: Any,
    parallel_edges: Any = False,
    create_using: Any = None,
    edge_attribute: Hashable = "weight",
) -> PreparedGraph:
    from nx_blest.prepared import constructors

    return constructors.from_scipy_sparse_array(A, parallel_edges, create_using, edge_attribute)
