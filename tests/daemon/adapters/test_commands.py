import os

import pytest

from fjsp_daemon.adapters.adapter import load_adapters, parse_adapter
from fjsp_daemon.adapters.loading import load_adapted
from fjsp_daemon.adapters.messages import Limits
from fjsp_daemon.errors import InputError
from tests.support.adapters import adapter_of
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


def test_solve_plans_the_newest_export_and_writes_the_outputs(folder):
    flags = "--adapter", "mes.yaml", "--out", "out", "--iterations", 1
    done = fjsp(
        "solve", "steps-2.txt", "steps-1.txt", "plant.yaml", *flags, cwd=folder, env={"TZ": "Asia/Tokyo"}
    )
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


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize(
    ("table", "fault"),
    [
        (
            'setups: SELECT k AS "from", "to", duration FROM s UNPIVOT (duration FOR "to" IN (a, b))',
            r"s\.json, record 2, column 'b': .*'soon'",
        ),
        (
            "operations: SELECT k AS job, k AS machine, 60 / number(a) AS duration FROM s",
            r"s\.json, record 1, column 'a': .*division by zero",
        ),
        (
            "operations: SELECT 'J' AS job, 'M' AS machine, 'soon' AS duration",
            r"adapter 'mes\.yaml', table 'operations', column 'duration': job 'J'.*'soon'",
        ),
    ],
)
def test_a_fault_of_a_result_is_traced_as_far_as_it_can_be(tmp_path, table, fault):
    (tmp_path / "s.json").write_text('[{"k": "x", "a": 0, "b": 1}, {"k": "y", "a": 2, "b": "soon"}]')
    (tmp_path / "mes.yaml").write_text(f"sources: {{s: {{file: s.json}}}}\ntables:\n  {table}\n")
    adapters = load_adapters([tmp_path / "mes.yaml"])
    with pytest.raises(InputError, match=fault):
        load_adapted([tmp_path / "s.json"], adapters, Limits(), legacy_encoding="cp1252")


@pytest.mark.usefixtures("in_process")
def test_times_without_an_offset_are_in_the_zone_that_another_file_gives(folder):
    files = [folder / "steps-2.txt", folder / "plant.yaml"]
    _, state = load_adapted(files, load_adapters([folder / "mes.yaml"]), Limits(), legacy_encoding="cp1252")
    first, second = (job.operations[0].release for job in state.shop.jobs)
    assert second - first == 2 * 3600


@pytest.mark.usefixtures("in_process")
def test_each_source_gets_its_own_export_and_a_fault_in_a_union_names_it(tmp_path):
    sql = "FROM a UNION ALL FROM b"
    text = adapter_of({"a": 'file: "*.csv"', "b": 'file: "rush*.csv"'}, tables={"operations": sql})
    files = {"all.csv": "A,1,M,1\nA,2,M,1\n", "rush.csv": "R,1,M,soon\n", "~$all.csv": ""}
    for at, (name, rows) in enumerate(files.items()):
        (tmp_path / name).write_text(f"job,operation,machine,duration\n{rows}")
        os.utime(tmp_path / name, (at, at))
    adapters = [parse_adapter(tmp_path / "mes.yaml", text.encode())]
    with pytest.raises(InputError) as raised:
        load_adapted([tmp_path / name for name in files], adapters, Limits(), legacy_encoding="cp1252")
    assert [(fault.file, fault.where) for fault in raised.value.faults] == [
        (str(tmp_path / "rush.csv"), "row 2")
    ]
