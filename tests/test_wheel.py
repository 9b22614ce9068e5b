"""The wheel as users get it: built, installed and run away from the checkout."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from tests.support.daemon import PATIENCE_SECONDS, Folders, environment
from tests.support.service import hard_shop

CHECKOUT = Path(__file__).parents[1]
PACKAGES = {"fjsp_daemon": "fjsp_daemon", "fjsp_solver": "solver/fjsp_solver"}


def python(*arguments, cwd, **variables):
    run = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env=environment(**variables),
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in paths}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Built from a copy, so that no build folder is left in the checkout or read from it."""
    root = tmp_path_factory.mktemp("wheel")
    for folder in PACKAGES.values():
        shutil.copytree(CHECKOUT / folder, root / "source" / folder, ignore=lambda *_: ["__pycache__"])
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(CHECKOUT / name, root / "source")
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", "dist", "source", cwd=root)
    (wheel,) = (root / "dist").iterdir()
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", "site", wheel, cwd=root)
    return root / "site"


def test_the_wheel_holds_every_file_of_both_packages_and_no_other_package(installed):
    for package, folder in PACKAGES.items():
        assert files_in(installed / package) == files_in(CHECKOUT / folder)
    assert {path.name for path in installed.iterdir() if path.suffix != ".dist-info"} == {"bin", *PACKAGES}


def test_the_installed_command_does_the_main_job(installed, tmp_path):
    # The kernels run as plain Python, which spares a compile for this one small shop.
    away = {"cwd": tmp_path, "PYTHONPATH": installed, "NUMBA_DISABLE_JIT": 1}
    where = (
        f"import importlib.util as u; print(*(u.find_spec(p).origin for p in {list(PACKAGES)}), sep='\\n')"
    )
    assert [Path(line).parents[1] for line in python("-c", where, **away).splitlines()] == [installed] * 2

    site = Folders(tmp_path)
    site.drop("a.yaml", hard_shop())
    site.drop("workshop/shop.xlsx", (CHECKOUT / "examples/workbook/shop.xlsx").read_bytes())
    flags = ("--once", "--time-limit", 0.05, "--workers", 1)
    python(installed / "bin/fjsp", "watch", site.inbox, site.outbox, *flags, **away)
    assert (site.plan()["final"], len(site.plan()["operations"])) == (True, 9)
    workbook = CalamineWorkbook.from_path(site.outbox / "workshop/schedule.xlsx")
    assert ["004711", "0010", "SAW"] in [
        row[:3] for row in workbook.get_sheet_by_name("Schedule").to_python()
    ]
    assert "Plotly" in (site.outbox / "main/gantt.html").read_text(encoding="utf-8")
    assert "main/gantt.html" in (site.outbox / "index.html").read_text(encoding="utf-8")
