"""NetworkX's backend protocol. Private."""

# NetworkX imports `info` and `config` as it loads, so it must come before either has begun.
import networkx  # noqa: F401
