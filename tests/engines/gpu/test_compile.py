"""What NVRTC makes of each variant on each architecture."""

import re
import shutil
import subprocess
from importlib import metadata

import pytest

from nx_blest.engines.gpu import GpuError, offline, variants
from tests.engines.gpu import standin

CASES = [
    pytest.param(arch, variant, id=f"sm_{arch}-{variant.name}")
    for arch in (75, 80, 86, 89, 90, 100, 120)
    for variant in variants.variants_for(arch)
]


def disassemble(cubin, directory):
    files = metadata.files("nvidia-cuda-nvdisasm")
    program = next(str(file.locate()) for file in files if file.stem == "nvdisasm")
    (directory / "kernel.cubin").write_bytes(cubin)
    return subprocess.check_output([program, directory / "kernel.cubin"], text=True)


@pytest.mark.parametrize(("arch", "variant"), CASES)
def test_machine_code(arch, variant, tmp_path):
    ptx, cubin = standin.compiled(variant.source(), variant.options, arch)
    sass = disassemble(cubin, tmp_path)
    assert re.search(rf"(sm_|_SM){arch}\b", sass)
    assert ".local" not in ptx
    assert not re.search(r"\b(LDL|STL)\b", sass), "a register spilled to local memory"
    tensor_cores = variant.kernel == "search" and arch in (80, 86, 89, 90)
    assert len(re.findall(r"\bBMMA\.88128\.AND\.POPC\b", sass)) == (2 if tensor_cores else 0)
    assert not re.search(r"\b(IMMA|MOVM)\b", sass)
    if variant.update == "lazy":
        # The four marks of a lane, and one for a source, which is settled eagerly.
        assert len(re.findall(r"\bREDG?\.E\.OR\b", sass)) == 5
        assert len(re.findall(r"\bATOMG\.E\.OR\b", sass)) == 1


def test_a_compile_error_names_the_file_and_line():
    source = variants.SWEEP.source().replace("constexpr u32 kMaxWords", "constexpr u33 kMaxWords")
    lines = (variants.source_directory() / "sweep.cu").read_text().splitlines()
    line = next(i for i, text in enumerate(lines, 1) if "constexpr u32 kMaxWords" in text)
    with pytest.raises(GpuError, match=rf"sweep\.cu\({line}\).*u33"):
        offline.compile_source(source, variants.SWEEP.options, 80)


def test_the_sources_are_found_inside_an_installed_package(tmp_path, monkeypatch):
    expected = variants.SWEEP.source()
    shutil.copytree(variants.source_directory(), tmp_path / "nx_blest" / "cuda_src")
    monkeypatch.setattr(variants, "__file__", str(tmp_path / "nx_blest/engines/gpu/variants.py"))
    assert variants.source_directory() == tmp_path.resolve() / "nx_blest" / "cuda_src"
    assert variants.SWEEP.source() == expected
