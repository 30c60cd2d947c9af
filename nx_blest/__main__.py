"""`python -m nx_blest`."""

import argparse
import sys
import warnings

from nx_blest import _settings as settings
from nx_blest._errors import GpuError


def main(argv: list[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    if argv[:1] == ["run"]:  # which needs no NetworkX in this process
        from nx_blest.cli import run

        return run.main(argv[1:])
    try:
        with warnings.catch_warnings():
            # The commands print these mistakes themselves.
            warnings.filterwarnings("ignore", module="nx_blest.backend.config")
            import networkx  # noqa: F401
    except (ValueError, KeyError) as error:  # how NetworkX refuses a priority variable
        hints = settings.read_environment()[1]
        hints.append(
            "The usual settings are NETWORKX_BACKEND_PRIORITY=blest and "
            "NETWORKX_BACKEND_PRIORITY_GENERATORS=blest"
        )
        print(f"error: `import networkx` fails. {error}", *hints, sep="\n", file=sys.stderr)
        return 1
    try:
        args = _parser().parse_args(argv)
        return int(args.run(args))
    except (GpuError, ImportError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1


def _parser() -> argparse.ArgumentParser:
    from nx_blest.cli import demo, doctor, kernels, run

    parser = argparse.ArgumentParser(prog="python -m nx_blest", description=demo.__doc__)
    demo.add_arguments(parser)
    parser.set_defaults(run=demo.run)
    commands = parser.add_subparsers(title="subcommands")
    commands.add_parser("run", help=(run.__doc__ or "").split("\n")[0])
    for name, module in {"doctor": doctor, "kernels": kernels}.items():
        summary = (module.__doc__ or "").split("\n")[0]
        command = commands.add_parser(name, help=summary, description=summary)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


if __name__ == "__main__":
    sys.exit(main())
