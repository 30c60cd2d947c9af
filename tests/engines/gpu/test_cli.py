"""The `doctor` and `kernels` commands."""

import argparse

import pytest

from nx_blest.cli import doctor, kernels
from nx_blest.engines.gpu import availability, installation, offline, variants
from tests.engines.gpu import standin
from tests.engines.gpu.graphs import configured, on_machines


@pytest.fixture
def run(capsys):
    def run(command, *arguments):
        parser = argparse.ArgumentParser()
        command.add_arguments(parser)
        status = command.run(parser.parse_args(map(str, arguments)))
        return status, "".join(capsys.readouterr())

    return run


def test_kernels_writes_each_variant(run, tmp_path, monkeypatch):
    monkeypatch.setattr(
        kernels, "compile_variant", lambda v, arch: standin.compiled(v.source(), v.options, arch)
    )
    status, output = run(kernels, "--arch", "sm_80", "--out", tmp_path / "new")
    names = ["search-mma-adaptive", "search-mma-eager", "search-mma-lazy", "sweep"]
    paths = [tmp_path / "new" / f"{n}.sm_80.{kind}" for n in names for kind in ("ptx", "cubin")]
    assert (status, output.splitlines()) == (0, [str(path) for path in paths])
    assert "m8n8k128" in paths[0].read_text()
    assert paths[1].read_bytes().startswith(b"\x7fELF")


def test_kernels_reports_an_unknown_architecture(run, tmp_path):
    status, output = run(kernels, "--arch", "9.9", "--out", tmp_path / "new")
    assert status == 1
    assert "cannot compile for sm_99" in output
    assert not (tmp_path / "new").exists()
    for arch in ("61", "ampere"):
        with pytest.raises(SystemExit):
            run(kernels, "--arch", arch, "--out", tmp_path)


def test_kernels_says_how_to_install_cupy(run, tmp_path, monkeypatch):
    def absent(*args):
        raise ModuleNotFoundError("No module named 'cupy'")

    monkeypatch.setattr(offline, "cupy_options", absent)
    status, output = run(kernels, "--out", tmp_path)
    assert status == 1
    assert 'pip install "cupy-cuda12x>=14"' in output


@pytest.mark.parametrize(
    ("engine", "status", "choice"),
    [("auto", 0, "none: no NVIDIA"), ("cpu", 0, "none: no NVIDIA"), ("gpu", 1, "Install one from")],
)
def test_doctor_without_a_driver(run, monkeypatch, engine, status, choice):
    monkeypatch.setattr(installation, "has_driver", lambda: False)
    monkeypatch.setattr(availability, "_devices", availability.Devices())
    with configured(engine=engine):
        returned, output = run(doctor)
    assert returned == status
    assert output.startswith("nx-blest does not work" if status else "nx-blest works")
    assert choice in output
    assert "networkx" in output
    assert "cupy-cuda" in output


def test_doctor_says_what_a_driver_lacks(run, monkeypatch):
    monkeypatch.setattr(installation, "has_driver", lambda: True)
    monkeypatch.setattr(installation, "has_cupy", lambda: False)
    monkeypatch.setattr(availability, "_devices", availability.Devices())
    with configured(engine="auto"):
        status, output = run(doctor)
    assert status == 0
    assert "not usable. CuPy is not installed" in output


@on_machines({"arch": 80})
def test_doctor_verifies_and_times_each_variant(run, machine, monkeypatch):
    if machine:
        # The plain pull as compiled for sm_75, which other tests have paid for.
        loaded = standin._loaded
        monkeypatch.setattr(
            standin,
            "_loaded",
            lambda s, o, arch, e: loaded(s, o, 75 if "-DBLEST_PULL=plain" in o else arch, e),
        )
    status, output = run(doctor, "--vertices", 60, "--repeat", 1)
    assert status == 0
    right = [line.split()[0] for line in output.splitlines() if line.endswith("right")]
    arch = availability.current_device().arch
    assert {v.name for v in variants.variants_for(arch) + variants.variants_for(75)} == set(right)


@pytest.mark.parametrize("machine", [{"arch": 75}], indirect=True)
def test_doctor_reports_each_wrong_variant(run, machine):
    machine.simulator.read = lambda address, nbytes: bytes(nbytes)
    status, output = run(doctor, "--vertices", 20, "--repeat", 1)
    assert status == 1
    assert output.count("FAILED") == 4
    assert "differs from the CPU engine's" in output
