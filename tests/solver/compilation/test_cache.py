"""The compile cache, tried on a package that holds nothing but the real decorators and three tiny kernels."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fjsp_solver.compilation import cache

STEP = """
from fjsp_solver.compilation.jit import kernel

@kernel
def step(number):
    return number + 1
"""
TOP = """
from fjsp_solver.compilation.jit import inlined

@inlined
def factor():
    return 2
"""
MAIN = """
from fjsp_solver.compilation.jit import entry
from fjsp_solver.engine.deep.deeper.step import step
from fjsp_solver.top import factor

@entry
def doubled(number):
    return factor() * step(number)
"""
HOST = """
from fjsp_solver.compilation.cache import announcing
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
    (engine / "deep/deeper").mkdir(parents=True)
    shutil.copytree(Path(cache.__file__).parent, engine.with_name("compilation"))
    (engine.parent / "top.py").write_text(TOP)
    (engine.parent / "__init__.py").touch()
    (engine / "deep/deeper/step.py").write_text(STEP)
    (engine / "main.py").write_text(MAIN)
    assert run(folder) == ["compiling", "42"]
    return folder


@pytest.fixture
def engine(compiled_once, tmp_path):
    shutil.copytree(compiled_once, tmp_path, dirs_exist_ok=True)
    return tmp_path / "fjsp_solver" / "engine"


def test_an_edit_to_a_called_kernel_at_any_depth_voids_the_cache_and_no_other_edit_does(engine, tmp_path):
    (engine / "unrelated.py").write_text("ANSWER = 1\n")
    assert run(tmp_path) == ["42"]
    (engine / "deep/deeper/step.py").write_text(STEP.replace("+ 1", "+ 2"))
    assert run(tmp_path) == ["compiling", "44"]
    (engine.parent / "top.py").write_text(TOP.replace("2", "3"))
    assert run(tmp_path) == ["compiling", "66"]


@pytest.mark.parametrize(
    "source",
    [
        "engine/arrays.py",
        "search/tabu/moves.py",
        "search/glvssa/sparrows.py",
        "compilation/jit.py",
        "compilation/linking.py",
    ],
)
def test_the_real_layouts_kernels_and_compiler_settings_count_in_the_cache_key(tmp_path, monkeypatch, source):
    package = shutil.copytree(
        Path(cache.__file__).parents[1], tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__")
    )
    monkeypatch.setattr(cache, "__file__", package / "compilation/cache.py")
    before = cache._source_digest.__wrapped__()
    (package / source).write_bytes((package / source).read_bytes() + b"# edited\n")
    assert cache._source_digest.__wrapped__() != before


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
