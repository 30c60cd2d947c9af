"""The functions that build a graph: a prepared one for a caller who says `backend="blest"`, and
NetworkX's own kind for one whom a priority setting has led here.

A prepared graph cannot be changed, so a priority must never hand one to code that expects an
`nx.Graph`. But for a function that takes no graph NetworkX skips `should_run`, and asks the same
questions whatever led it here. The one place that knows is the `backend` argument of its
dispatcher, so that is read from the call stack.

`import networkx` imports this module, so the rest is imported at the first call.
"""

from __future__ import annotations

import sys
from functools import cached_property
from importlib import import_module

from nx_blest import _settings as settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType
    from typing import Any

NAMES = (
    *("from_edgelist", "from_pandas_edgelist", "from_scipy_sparse_array"),
    *("parse_edgelist", "read_edgelist", "read_weighted_edgelist"),
)
#: For NetworkX's docs of each.
NOTES = (
    'With `backend="blest"` the result is a prepared graph, which cannot be changed. '
    "Under the priority for generators it is NetworkX's own graph."
)

_DISPATCHER = "networkx.utils.backends"


class Constructor:
    def __init__(self, name: str) -> None:
        self.name = name
        self._usage = import_module("nx_blest.backend.usage")

    def _function_in(self, module: str) -> Callable[..., Any]:
        function: Callable[..., Any] = getattr(import_module(f"nx_blest.{module}"), self.name)
        return function

    @cached_property
    def _objection(self) -> Callable[..., str | None]:
        if settings.networkx_version() > settings.NEWEST_TESTED_NETWORKX:
            return lambda *args, **kwargs: "this version of NetworkX may build its graphs otherwise"
        return self._function_in("building.objections")

    @cached_property
    def _ordinary(self) -> Callable[..., Any]:
        return self._function_in("building.constructors")

    def _why_not(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> str | None:
        try:
            return self._objection(*args, **kwargs)
        except (TypeError, ValueError) as error:  # NetworkX will raise what it should
            return f"its arguments raised {type(error).__name__}"

    def can_run(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        reason = self._why_not(args, kwargs)
        if not reason or _requested_backend(self.name) == "blest":
            return True
        if self._usage.wanted:
            self._usage.declined(self.name, reason)
        return reason

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        return self._build(_requested_backend(self.name) == "blest", args, kwargs)

    def attempt(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
        """Under `enable()`, for a call that names no backend. NotImplemented if it declines."""
        if not (reason := self._why_not(args, kwargs)):
            return self._build(False, args, kwargs)
        if self._usage.wanted:
            self._usage.declined(self.name, reason)
        return NotImplemented

    def _build(self, requested: bool, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
        build = self._function_in("prepared.constructors") if requested else self._ordinary
        try:
            if self._usage.wanted:
                return self._usage.timed(self.name, lambda: build(*args, **kwargs))
            return build(*args, **kwargs)
        except NotImplementedError as error:
            if requested:
                raise
            # NetworkX would take this for our refusal, and build a graph of what is left to read.
            raise RuntimeError(f"the input of {self.name} raised {error!r}") from error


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
