"""The compile cache, tried on a package that holds nothing but the real decorators and two tiny kernels."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fjsp_solver.engine import jit

STEP = """
from fjsp_solver.engine.jit import kernel

@kernel
def step(number):
    return number + 1
"""
MAIN = """
from fjsp_solver.engine.jit import entry
from fjsp_solver.engine.step import step

@entry
def doubled(number):
    return 2 * step(number)
"""
HOST = """
from fjsp_solver.engine.jit import announcing
from fjsp_solver.engine.main import doubled

with announcing(lambda: print("compiling")):
    print(doubled(20))
"""


def run(folder):
    """The user's own cache folder would have to lie inside a file, so that it cannot be made."""
    nowhere = str(folder / "fjsp_solver" / "__init__.py" / "home")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= {"PYTHONPATH": str(folder), "HOME": nowhere, "XDG_CACHE_HOME": nowhere}
    command = [sys.executable, "-B", "-c", HOST]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.fixture(scope="module")
def compiled_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    engine = folder / "fjsp_solver" / "engine"
    engine.mkdir(parents=True)
    for name in ("__init__.py", "jit.py", "linking.py"):
        shutil.copy(Path(jit.__file__).with_name(name), engine)
    (engine.parent / "__init__.py").touch()
    (engine / "step.py").write_text(STEP)
    (engine / "main.py").write_text(MAIN)
    assert run(folder) == ["compiling", "42"]
    return folder


@pytest.fixture
def engine(compiled_once, tmp_path):
    shutil.copytree(compiled_once, tmp_path, dirs_exist_ok=True)
    return tmp_path / "fjsp_solver" / "engine"


def test_an_edit_to_a_called_kernel_voids_the_cache_and_no_other_edit_does(engine, tmp_path):
    (engine / "unrelated.py").write_text("ANSWER = 1\n")
    assert run(tmp_path) == ["42"]
    (engine / "step.py").write_text(STEP.replace("+ 1", "+ 2"))
    assert run(tmp_path) == ["compiling", "44"]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"], ids=["index", "code"])
def test_a_damaged_cache_is_rebuilt(engine, tmp_path, pattern):
    [path] = (engine / "__pycache__").glob(pattern)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert run(tmp_path) == ["compiling", "42"]
    assert run(tmp_path) == ["42"]


def test_it_runs_with_nowhere_to_write(engine, tmp_path):
    shutil.rmtree(engine / "__pycache__")
    (engine / "__pycache__").touch()  # Unlike a permission, a file in the way stops root too.
    assert run(tmp_path) == ["compiling", "42"]
