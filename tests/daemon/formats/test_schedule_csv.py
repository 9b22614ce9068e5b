import csv
import io
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats.schedule_csv.reader import read_schedule
from fjsp_daemon.formats.schedule_csv.writer import inert, original_text, schedule_csv
from fjsp_daemon.time.timescale import Timescale
from fjsp_solver import Job, Operation, Shop
from tests.support.plans import BERLIN, night_plan, plan_of, row, small_plan

PLAIN = Timescale()
HEAD = "job,operation,machine,start,end\n"
FORMULAS = ["=1+1", "+49", "-A", "@SUM(A1)", " =x", "\t=x", "'=x", "＝1"]


def shop_of(*ids):
    return Shop([Job(name, [Operation(name, {name: 1})]) for name in ids])


def test_the_file_has_a_mark_the_published_columns_and_empty_cells_for_blocked_work():
    lines = schedule_csv(small_plan()).decode().split("\r\n")
    assert lines[0] == (
        "\ufeffjob,operation,machine,setup_start,start,end,status,job_name,quantity,due,"
        "operation_name,resources,setup_resources,"
        "later_resources,work_segments,setup_segments"
    )
    assert lines[2] == "0010,2,LATHE,,15,40.125,running,Flange,2.5,100,,,,,,"
    assert lines[6:] == ["0010,3,MILL,75,80,130,planned,Flange,2.5,100,,,,,,", "C,2,,,,,blocked,,,,,,,,,", ""]


def test_the_european_dialect_has_semicolons_and_decimal_commas_but_leaves_ids_alone():
    plan = plan_of(row("1.10", "a;b", "M", 0.5, 1.125), jobs={"1.10": {"quantity": 2.5}})
    assert (
        schedule_csv(plan, "excel-european").splitlines()[1] == b'1.10;"a;b";M;;0,5;1,125;planned;;2,5;;;;;;;'
    )


def test_equal_schedules_give_equal_bytes():
    again = small_plan(revision=9, planned_at=5.0, search_seconds=7.0, changes=(), convergence=())
    assert schedule_csv(again) == schedule_csv(small_plan())


@pytest.mark.parametrize("dialect", ["standard", "excel-european"])
@pytest.mark.parametrize(
    "plan",
    [small_plan(), night_plan("2026-10-25T02:30+02:00", "2026-10-25T02:30+01:00")],
    ids=["plain", "dated"],
)
def test_our_own_file_reads_back(plan, dialect):
    assert read_schedule("s.csv", schedule_csv(plan, dialect), plan.timescale) == list(plan.operations)


@pytest.mark.parametrize("text", FORMULAS)
def test_cells_that_would_run_are_inert_and_read_back(text):
    plan = plan_of(row(text, text, text, 0, 1), jobs={text: {"name": text}})
    data = schedule_csv(plan)
    cells = list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))[1]
    assert [*cells[:3], cells[7]] == [f"'{text}"] * 4
    assert read_schedule("s.csv", data, PLAIN) == list(plan.operations)


@given(st.text("'=+-@ \ta"))
def test_guarding_can_always_be_undone(text):
    assert original_text(inert(text)) == text
    assert not inert(text).lstrip().startswith(("=", "+", "-", "@"))


@given(
    st.text("'=\",; \n\rü1.0#", min_size=1).filter(str.strip), st.sampled_from(["standard", "excel-european"])
)
def test_any_id_reads_back_exactly(name, dialect):
    plan = plan_of(row(name, name, name, 0, 1))
    schedule = read_schedule("s.csv", schedule_csv(plan, dialect), PLAIN, shop=shop_of(name))
    assert schedule == list(plan.operations)


@pytest.mark.parametrize(
    "data",
    [
        "Job ID, Op, Resource, Start Time, Finish\nÄ, 1, M, 0.30000000000000004, 2.0\n".encode(),
        "sep=;\r\nend;start;machine;operation;job;;\r\n2;0,3;M;1;Ä;;\r\n;;;;;;\r\n".encode("cp1252"),
        "job\toperation\tmachine\tstart\tend\tstatus\nÄ\t1\tM\t.3\t2\tScheduled".encode("utf-16"),
        '# made by another tool\n\n,job,operation,machine,start,end\r0,"Ä","1","M","0,3",2\r'.encode(),
    ],
)
def test_other_tools_files_are_read(data):
    assert read_schedule("s.csv", data, PLAIN) == [row("Ä", "1", "M", 0.3, 2)]


def test_local_times_as_excel_saves_them_are_in_the_shops_zone():
    data = f"{HEAD}A,1,M,02.03.2026 08:00,2026-03-02 09:30:00".encode()
    expected = row("A", "1", "M", "2026-03-02T08:00+01:00", "2026-03-02T09:30+01:00")
    assert read_schedule("s.csv", data, BERLIN) == [expected]


@pytest.mark.parametrize(
    ("known", "cell"), [("0010", "10"), ("1.10", "1,1"), ("1E5", "1,00E+05"), ("true", "TRUE")]
)
def test_ids_that_excel_rewrote_are_restored(known, cell):
    data = f"{HEAD.replace(',', ';')}{cell};{cell};{cell};0;1".encode()
    assert read_schedule("s.csv", data, PLAIN, shop=shop_of(known)) == [row(known, known, known, 0, 1)]


def test_an_id_in_doubt_is_not_guessed():
    schedule = read_schedule("s.csv", f"{HEAD}10,10,10,0,1".encode(), PLAIN, shop=shop_of("010", "0010"))
    assert schedule == [row("10", "10", "10", 0, 1)]


def jobs_read(cells, *ids):
    data = HEAD + "".join(f'"{cell}",1,M,0,1\n' for cell in cells)
    return [each.job for each in read_schedule("s.csv", data.encode(), PLAIN, shop=shop_of(*ids))]


@pytest.mark.parametrize(
    ("cell", "right", "other"),
    [
        ("4.50001E+11", "450001234567", "450002234567"),
        ("4,50001E+11", "0450000500001", "450000499999"),
        ("4.5E+11", "450000000123", "A"),
        ("1234567890123450000", "1234567890123459999", "1234567890123460000"),
        ("1.23456789012345E+018", "1234567890123459999", "1234567890123460000"),
        ("4.50001E+11", "4.50001E+11", "450001234567"),
    ],
)
def test_an_id_that_lost_digits_is_restored_if_it_can_be_only_one(cell, right, other):
    assert jobs_read([cell], right, other) == [right]


@pytest.mark.parametrize(
    ("cells", "ids", "words"),
    [
        (["4.50001E+11"], ["450001000000", "450001000007"], "'450001000000' or '450001000007'"),
        (["4.50001E+11"], ["450000999999", "450001400000"], "could be"),
        (["4.50001E+11"], ["450002000000"], "fits no id"),
        (["1234567890123450"], ["1234567890123450", "1234567890123457"], "could be"),
        (["4.50001E+11"] * 2, ["450001000007"], "twice"),
    ],
)
def test_an_id_that_lost_digits_is_never_matched_to_a_job_that_may_be_wrong(cells, ids, words):
    with pytest.raises(InputError) as raised:
        jobs_read(cells, *ids)
    [fault] = raised.value.faults
    assert fault.line == len(cells) + 1
    assert "lost digits" in fault.cause and words in fault.cause and "as text" in fault.mend


def test_long_ids_stand_in_a_file_that_no_spreadsheet_has_cut():
    ids = ["1234567890123450", "1234567890123457"]
    assert jobs_read(ids, *ids) == ids
    assert jobs_read(ids, ids[1]) == ids


def test_a_negative_time_is_left_for_the_check_to_judge():
    schedule = read_schedule("s.csv", f"{HEAD}A,1,M,-2,1".encode(), PLAIN)
    assert schedule == [replace(row("A", "1", "M", 0, 1), start=-2000)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", [(None, "empty")]),
        ("\njob,machine,start\n", [(2, "no column for operation, end")]),
        ("job,operation,machine,start,end,End\n", [(1, "two columns for end")]),
        (
            f'{HEAD}"A\nB",1,M,soon,1\n\nC,1,M,0\n,1,M,0,1',
            [(2, "start: 'soon'"), (5, "no end"), (6, "no job")],
        ),
        (f"{HEAD}A,1,M,0,5,1,5", [(2, "7 cells")]),
        (f'{HEAD}A,1,M,x,1\n"B,1,M,0,1\n', [(2, "start"), (3, "not CSV")]),
        (f"{HEAD}A,1,M,2026-03-02,1", [(2, "plain numbers")]),
        (f"{HEAD}A,1,M,0,1e99", [(2, "too large")]),
    ],
)
def test_faults_name_their_line_and_cause(text, expected):
    with pytest.raises(InputError) as raised:
        read_schedule("s.csv", text.encode(), PLAIN)
    for fault, (line, words) in zip(raised.value.faults, expected, strict=True):
        assert (fault.file, fault.line) == ("s.csv", line)
        assert words in fault.cause
        assert fault.mend


@given(st.binary() | st.text('A1,;"\n-.e:T').map(str.encode), st.sampled_from([PLAIN, BERLIN]))
def test_any_bytes_give_whole_rows_or_a_clear_error(data, timescale):
    with suppress(InputError):
        for each in read_schedule("s.csv", HEAD.encode() + data, timescale):
            assert (each.machine is None) == (each.start is None) == (each.end is None)
