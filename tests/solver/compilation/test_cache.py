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
NO_ROOM_FOR_CODE = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))\n"


def run(folder, *, first="", path=None, home=None):
    """By default the user's own cache folder would have to lie inside a file, so that it cannot be made."""
    home = str(home or folder / "fjsp_solver" / "__init__.py" / "home")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= {"PYTHONPATH": str(path or folder), "HOME": home, "XDG_CACHE_HOME": home}
    command = [sys.executable, "-B", "-P", "-c", first + HOST]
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
def test_the_real_layouts_kernels_and_compiler_settings_count_in_the_cache_key(tmp_path, source):
    package = shutil.copytree(
        Path(cache.__file__).parents[1], tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__")
    )
    before = cache._source_digest(package)
    (package / source).write_bytes((package / source).read_bytes() + b"# edited\n")
    assert cache._source_digest(package) != before


def test_machine_code_that_is_damaged_in_its_middle_is_rebuilt(engine, tmp_path):
    [path] = (engine / "__pycache__").glob("*.nbc")
    data = path.read_bytes()
    at = data.index(b"\x7fELF") + 64
    path.write_bytes(data[:at] + b"\xcc" * 400 + data[at + 400 :])
    assert run(tmp_path) == ["compiling", "42"]
    assert run(tmp_path) == ["42"]


def test_no_changed_or_missing_byte_of_a_cache_file_goes_unnoticed(tmp_path):
    files, key = cache._CodeFiles(tmp_path, "function"), ("signature", "processor", "bytecode")
    files.save(key, "code")
    assert files.load(key) == "code"
    [path] = tmp_path.iterdir()
    data = path.read_bytes()
    for at in range(len(data)):
        for damaged in (data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]):
            path.write_bytes(damaged)
            assert files.load(key) is None


def test_a_failed_write_leaves_no_old_code_in_use(engine, tmp_path):
    (engine / "deep/deeper/step.py").write_text(STEP.replace("+ 1", "+ 2"))
    assert run(tmp_path, first=NO_ROOM_FOR_CODE) == ["compiling", "44"]
    assert run(tmp_path) == ["compiling", "44"]
    assert len(list((engine / "__pycache__").iterdir())) == 1


def test_an_edit_within_a_zip_file_voids_the_cache(engine, tmp_path):
    def run_zipped():
        archive = shutil.make_archive(tmp_path / "kernel", "zip", tmp_path, "fjsp_solver")
        return run(tmp_path, path=archive, home=tmp_path / "home")

    assert run_zipped() == ["compiling", "42"]
    assert run_zipped() == ["42"]
    (engine / "deep/deeper/step.py").write_text(STEP.replace("+ 1", "+ 2"))
    assert run_zipped() == ["compiling", "44"]


def test_it_runs_with_nowhere_to_write(engine, tmp_path):
    shutil.rmtree(engine / "__pycache__")
    (engine / "__pycache__").touch()  # Unlike a permission, a file in the way stops root too.
    assert run(tmp_path) == ["compiling", "42"]


def test_saved_code_has_no_bitcode_but_one_name(engine, tmp_path):
    first = """
from fjsp_solver.engine.main import doubled
doubled(1)
(loaded,) = doubled.overloads.values()
print(len(list(loaded.library._get_module_for_linking().functions)))
"""
    assert run(tmp_path, first=first) == ["1", "42"]


def test_loading_leaves_numba_able_to_compile_code_that_allocates(engine, tmp_path):
    first = """
import numba, numpy
from fjsp_solver.engine.main import doubled
print(doubled(1), numba.njit(lambda: numpy.arange(4))().sum())
"""
    assert run(tmp_path, first=first) == ["4", "6", "42"]
