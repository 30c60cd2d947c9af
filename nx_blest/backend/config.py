"""`nx.config.backends.blest`. Loaded inside `import networkx`."""

import sys
import warnings
from typing import Any

from networkx.utils.configs import Config

from nx_blest._settings import SETTINGS, read_environment


class UnknownSettingError(ValueError, AttributeError):
    """An AttributeError too, as for NetworkX's other configs."""


class BlestConfig(Config):  # type: ignore[misc]
    """The settings of nx-blest. Each is checked when set; NX_BLEST_<NAME> gives its default.

    Parameters
    ----------
    engine : "auto", "gpu" or "cpu"
    ordering : "auto", "natural", "degree", "bfs", "rcm", "gorder" or "jaccard"
    exact_order : bool
        False puts each layer in the graph's node order, not in NetworkX's order of discovery.
    threads : int or None
        None uses the CPUs that the process may use.
    memory : int
        The bytes that a many-source search may work in. It may be set as 4e9 or "4G" (4 * 2**30).
    progress : bool
        Whether long work shows a progress bar.
    client : Dask client, scheduler address or None
        Where many-source searches run.
    gpu_updates : "auto", "paper", "eager" or "lazy"
    cpython_internals : bool
        False keeps to Python's public C API, which is slower.
    report : bool
        Whether the process prints at its exit which calls were served and declined.
    """

    engine: str
    ordering: str
    exact_order: bool
    threads: int | None
    memory: int
    progress: bool
    client: Any
    gpu_updates: str
    # Later settings have defaults, so that a pickle of the earlier ones still loads.
    cpython_internals: bool = True
    report: bool = False

    def __setattr__(self, key: str, value: object) -> None:
        Config.__setattr__(self, key, self._on_setattr(key, value))
        if key == "report" and (value or "nx_blest.backend.usage" in sys.modules):
            from nx_blest.backend import usage

            usage.turn(bool(value))

    def _on_setattr(self, key: str, value: object) -> object:
        if key not in SETTINGS:
            raise UnknownSettingError(f"unknown setting {key!r}: there are {', '.join(SETTINGS)}")
        return SETTINGS[key][1](key, value)


def from_environment() -> BlestConfig:
    """A bad variable warns and is ignored, since an error would break every `import networkx`."""
    values, mistakes = read_environment()
    for mistake in mistakes:
        warnings.warn(mistake, RuntimeWarning, stacklevel=1)
    return BlestConfig(**values)
