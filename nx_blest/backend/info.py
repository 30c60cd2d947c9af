"""The `networkx.backend_info` entry point. It runs inside every `import networkx`."""


def get_info() -> dict[str, object]:
    from nx_blest._settings import environment_enables
    from nx_blest.backend.catalog import FUNCTIONS
    from nx_blest.backend.config import from_environment
    from nx_blest.backend.constructors import NAMES, NOTES

    if environment_enables():
        from nx_blest.backend import shortcut, switch

        shortcut.once_configured(switch.enable)
    return {
        "backend_name": "blest",
        "project": "nx-blest",
        "package": "nx_blest",
        "short_summary": "Breadth-first search on a reordered BVSS, on the CPU or a GPU.",
        "default_config": from_environment(),
        "functions": {name: {"additional_docs": notes} for name, (_, notes) in FUNCTIONS.items()}
        | {name: {"additional_docs": NOTES} for name in NAMES},
    }
