import os

import pytest

from fjsp_daemon.adapters.adapter import load_adapters
from fjsp_daemon.adapters.loading import load_adapted
from fjsp_daemon.adapters.messages import Limits
from fjsp_daemon.errors import InputError
from tests.support.daemon import fjsp

FILES = {
    "mes.yaml": """
sources: {s: {file: "steps*.txt"}}
tables:
  operations: SELECT job, machine, minutes AS duration, instant(start) AS release FROM s
outputs:
  dates.csv: SELECT job, "end" FROM jobs
""",
    "plant.yaml": "{timezone: Asia/Tokyo, now: 2026-03-02 06:00}",
    "steps-2.txt": "job;machine;minutes;start\nA;SAW;5;2026-03-02 07:00\nB;MILL;5;2026-03-02T00:00Z\n",
    "steps-1.txt": "job;machine;minutes;start\nOLD;SAW;soon;\n",
}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    os.utime(tmp_path / "steps-1.txt", (1, 1))
    return tmp_path


def test_solve_plans_the_newest_export_in_the_shops_zone_and_writes_the_outputs(folder):
    flags = "--adapter", "mes.yaml", "--out", "out", "--iterations", 1
    done = fjsp("solve", "steps-2.txt", "steps-1.txt", "plant.yaml", *flags, cwd=folder, env={"TZ": "UTC"})
    assert done.returncode == 0, done.stderr
    assert "steps-1.txt was not read" in done.stderr
    lines = (folder / "out" / "dates.csv").read_text().splitlines()
    assert lines == ["job,end", "A,2026-03-02T07:05:00", "B,2026-03-02T09:05:00"]


@pytest.mark.usefixtures("in_process")
def test_a_fault_names_the_export_and_a_lacking_export_its_pattern(folder):
    def load(name):
        adapters = load_adapters([folder / "mes.yaml"])
        return load_adapted([folder / name], adapters, Limits(), legacy_encoding="cp1252")

    with pytest.raises(InputError, match=r"steps-1\.txt, row 2, column 'minutes': job 'OLD'.*'soon'"):
        load("steps-1.txt")
    (folder / "mes.yaml").write_text(FILES["mes.yaml"].replace("{s:", "{o: {file: orders.csv}, s:"))
    with pytest.raises(InputError, match=r"no file matches orders\.csv"):
        load("steps-2.txt")
