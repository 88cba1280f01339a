import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from importlib.metadata import version

import pytest
from support import ROOT, cli, plain, stored, write

PACKAGED = ("puck_pf", "forms", "meshes")


@pytest.mark.slow
def test_the_wheel_holds_everything_and_runs_outside_the_checkout(tmp_path):
    source, venv = tmp_path / "source", tmp_path / "venv"
    for name in PACKAGED:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    expected = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, source], check=True
    )
    (wheel,) = tmp_path.glob("*.whl")
    shipped = {name for name in zipfile.ZipFile(wheel).namelist() if "dist-info" not in name}
    assert shipped == {"puck_pf/" + name.removeprefix("puck_pf/") for name in expected}

    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    subprocess.run(
        [venv / "bin/pip", "install", "-q", "--no-deps", "--no-index", wheel], check=True
    )
    # It borrows this environment's dependencies, but not its editable puck_pf.
    (next(venv.glob("lib/*/site-packages")) / "borrowed.pth").write_text(
        sysconfig.get_path("purelib")
    )
    bare = {
        "PATH": "/usr/bin:/bin",
        "HOME": os.environ["HOME"],
        "LD_LIBRARY_PATH": f"{sys.prefix}/lib",
    }
    for arguments in (["init"], ["run", "oht90.toml", "--set", "specimen.element_size=0.5"]):
        subprocess.run([venv / "bin/puck-pf", *arguments], cwd=tmp_path, env=bare, check=True)
    assert stored(tmp_path / "oht90-results")["status"] == "failed"
    assert (tmp_path / "oht90-results" / "report.html").exists()


@pytest.mark.parametrize(
    ("module", "error", "advice"),
    [
        ("mpi4py", "ModuleNotFoundError('mpi4py')", "dolfinx-solver-real"),
        ("dolfinx", "ModuleNotFoundError('dolfinx')", "dolfinx-solver-real"),
        (
            "gmsh",
            "OSError('libGLU.so.1: cannot open shared object file')",
            "apt-get install libglu1-mesa",
        ),
    ],
)
@pytest.mark.parametrize(
    "command", [["run", "a.toml"], ["check", "a.toml"], ["paper", "D1", "-o", "out"]]
)
@pytest.mark.slow
def test_what_is_missing_gets_one_message(tmp_path, module, error, advice, command):
    (tmp_path / f"{module}.py").write_text(f"raise {error}")
    write(plain(90), tmp_path / "a.toml")
    done = cli(*command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, status=1)
    assert done.stderr.count("error: ") == done.stderr.count(advice) == 1


@pytest.mark.parametrize("old", ["0.9.0", "0.10.0.post2"])
@pytest.mark.parametrize("command", [["run", "a.toml"], ["paper", "D1", "-o", "out"]])
def test_an_older_dolfinx_is_named(tmp_path, old, command):
    (tmp_path / "dolfinx.py").write_text(f"__version__ = {old!r}")
    write(plain(90), tmp_path / "a.toml")
    done = cli(*command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, status=1)
    assert done.stderr.count(f"has DOLFINx {old}, and puck-pf needs 0.11") == 1


def test_the_lock_pins_every_dependency_and_names_no_address():
    pins = (ROOT / "requirements.lock").read_text() + (ROOT / "requirements-dev.lock").read_text()
    assert re.fullmatch(r"([\w.-]+==[\w.]+\n)+", pins)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for name in (re.match(r"[\w-]+", requirement)[0] for requirement in group):
            assert f"{name}=={version(name)}\n" in pins.lower().replace("_", "-")
    assert f"version: {project['version']}\n" in (ROOT / "CITATION.cff").read_text()
