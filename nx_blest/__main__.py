"""`python -m nx_blest`."""

import argparse
import sys

from nx_blest.cli import demo, doctor, kernels
from nx_blest.engines.gpu import GpuError


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m nx_blest", description=demo.__doc__)
    demo.add_arguments(parser)
    parser.set_defaults(run=demo.run)
    commands = parser.add_subparsers(title="subcommands")
    for name, module in {"doctor": doctor, "kernels": kernels}.items():
        summary = (module.__doc__ or "").split("\n")[0]
        command = commands.add_parser(name, help=summary, description=summary)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    args = parser.parse_args(argv)
    try:
        return int(args.run(args))
    except (GpuError, ImportError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
