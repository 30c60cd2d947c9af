"""Write the PTX and cubin of each kernel variant for one architecture. Needs no device."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from nx_blest.engines.gpu import GpuError
from nx_blest.engines.gpu.offline import compile_variant
from nx_blest.engines.gpu.variants import OLDEST_ARCH, variants_for


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--arch",
        type=architecture,
        default=80,
        help="compute capability, as 80, 8.0 or sm_80 (default: 80)",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")


def architecture(text: str) -> int:
    arch = int(text.removeprefix("sm_").replace(".", ""))
    if arch < OLDEST_ARCH:
        raise argparse.ArgumentTypeError(f"the kernels need sm_{OLDEST_ARCH} or later")
    return arch


def run(args: argparse.Namespace) -> int:
    try:
        for variant in variants_for(args.arch):
            ptx, cubin = compile_variant(variant, args.arch)
            args.out.mkdir(parents=True, exist_ok=True)
            for suffix, contents in (("ptx", ptx.encode()), ("cubin", cubin)):
                path = args.out / f"{variant.name}.sm_{args.arch}.{suffix}"
                path.write_bytes(contents)
                print(path)
    except (GpuError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0
