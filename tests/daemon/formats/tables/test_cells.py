"""What cells mean, and how their faults are named."""

import re
from pathlib import Path

import pytest

from fjsp_daemon.formats.shop_model import (
    DowntimeEntry,
    JobEntry,
    MachineEntry,
    OperationEntry,
    PinEntry,
    ProgressEntry,
    ResourceEntry,
)
from fjsp_daemon.formats.tables.columns import COLUMNS
from fjsp_daemon.formats.validation.shapes import model_shape
from tests.support.shop_files import drop, ledger_of, rejection, state_of, times
from tests.support.tables import facts, shop_of

MANUAL = (Path(__file__).parents[4] / "docs" / "tables.md").read_text(encoding="utf-8")
RESOURCES = "resources: [{id: R, groups: [g], capacity: 3}, {id: S}]"


@pytest.mark.parametrize(
    ("kind", "model"),
    [
        *[("operations", OperationEntry), ("jobs", JobEntry), ("machines", MachineEntry)],
        *[("resources", ResourceEntry), ("downtime", DowntimeEntry), ("pins", PinEntry)],
        ("progress", ProgressEntry),
    ],
)
def test_each_key_of_an_entry_is_a_column(kind, model):
    keys = {key.name for key in model_shape(model).keys.values()}
    assert keys - COLUMNS[kind].keys() <= {"id", "machines", "operations", "setups", "extra"}


def test_the_manual_names_every_column_and_has_a_valid_example():
    assert {key for columns in COLUMNS.values() for key in columns if f"`{key}`" not in MANUAL} == set()
    assert state_of(re.search(r"```csv\n(.*?)```", MANUAL, re.DOTALL)[1], suffix="csv").shop.jobs


@pytest.mark.parametrize(
    ("table", "steps"),
    [
        ("machine,duration\nA,M|N,5", "{machines: [M, N], duration: 5}"),
        ("machine,duration\nA,M: 5 | N=1h,", "{machines: {M: 5, N: 60}}"),
        ("machine,duration\nA,M,5\nA,M,5", "{machines: {M: 5}}, {machines: {M: 5}}"),
        (
            "machine,duration,sequence\nA,M,1,100\nA,M,2,20\nA,N,3,100",
            "{machines: {M: 2}}, {machines: {M: 1, N: 3}}",
        ),
        (
            "operation,machine,duration\nA,x,M,1\nA,y,M,2\nA,x,N,3",
            "{id: x, machines: {M: 1, N: 3}}, {id: y, machines: {M: 2}}",
        ),
        ("operation,machine,duration,unit duration\nA,1,M,5,2\nA,1,N,,2", "{machines: {M: 7, N: 2}}"),
        ("machine,duration,needs\nA,M,5,S|g:2", "{machines: {M: 5}, needs: [S, g, g]}"),
        (
            "machine,duration,needs,setup needs\nA,M,5,2 x g,-",
            "{machines: {M: 5}, needs: [g, g], setup_needs: []}",
        ),
        ("machine,duration,by\nA,M,,R: 3|S: 4", "{machines: {M: {by: {R: 3, S: 4}}}}"),
        ("operation,machine,duration,name\nA,1,M,5,x\nA,1,N,5,y", "{machines: {M: 5, N: 5}, name: x}"),
        ("machine,duration,by\nA,M,3,R|S", "{machines: {M: {by: {R: 3, S: 3}}}}"),
        (
            "machine,Duration [h],lag,interruptible\nA,M,1.5,NULL,No",
            "{machines: {M: 90}, interruptible: false}",
        ),
        ("machine,duration,family\nA,M,5,\nA,M,5,red", "{machines: {M: 5}}, {machines: {M: 5}, family: red}"),
    ],
)
def test_cells_say_what_yaml_says(table, steps):
    ledger = drop(ledger_of(RESOURCES), "a.csv", f"job,{table}\n", 2.0)
    assert facts(ledger) == facts(ledger_of(RESOURCES, f"jobs: [{{id: A, operations: [{steps}]}}]"))


@pytest.mark.parametrize(
    ("rows", "minutes"),
    [
        ("A;M;0,5;1.200", 600),
        ("A;M;0.5;1,200", 600),
        ("A;M;0,250;1 200", 300),
        ("A;M;1,500;2\nB;M;0,5;1", 3),
        ("A;M;0.10000000000000002;1200", 120),
        ("A;M;0.666666666666667;3", 2),
        ("A;M;1.6666666666666667e-05;60000", 1),
        ("A;M;3;39.99999999999999", 120),
    ],
)
def test_numbers_go_by_their_file_and_lose_the_noise_of_floats(rows, minutes):
    state = state_of(f"job;machine;unit_duration;quantity\n{rows}\n", suffix="csv")
    assert (times(state)["A", "1"], state.warnings) == ({"M": minutes}, ())


def test_dates_that_have_lost_their_format_get_a_warning():
    (warning,) = state_of("job,machine,duration,due\nA,M,2,46085.5\n", suffix="csv").warnings
    assert "column 'due': these numbers look like a spreadsheet's dates" in warning


def test_a_point_that_may_mark_thousands_gets_a_warning():
    (warning,) = state_of("job;machine;unit_duration;quantity\nA;M;2;1.200\n", suffix="csv").warnings
    assert "row 2, column 'quantity'" in warning and "write 1200" in warning


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            "A,1,M,tbd,,",
            "row 2, column 'Duration': job 'A', operation '1', duration: 'tbd' is not a duration",
        ),
        ("A,1,M,5,,\nA,1,N,tbd,,", "row 3, column 'Duration'"),
        ("A,1,M,,,", "row 2, column 'Duration': job 'A', operation '1': no time is given. Give a"),
        ("A,1,,5,,", "row 2, column 'Machine': job 'A', operation '1': no machine is named"),
        ("A,1,#N/A,5,,", "row 2, column 'Machine': the cell holds the error '#N/A'"),
        ("A,1,M,#DIV/0!,,", "row 2, column 'Duration': the cell holds the error"),
        ("4.50001E+11,1,M,5,,", "row 2, column 'Job': '4.50001E+11' is a long number"),
        (
            'A,1,M,"1,200",,',
            "row 2, column 'Duration': job 'A', operation '1', duration: '1,200' is ambiguous",
        ),
        ("A,1,M,5,7,\nA,2,M,5,8,", "row 3, column 'Due': job 'A': '8' differs from '7' in row 2"),
        ("A,1,M,5,,\nA,1,M,6,,", "row 3, column 'Duration': machine 'M' is given twice"),
        ("A,1,M,5,,9", "row 2, column 'Follows': job 'A', operation '1', follows"),
        (
            "A,1,M,5,,\nA,1,X,5,,",
            "row 3, column 'Machine': job 'A', operation '1', machines, X: unknown machine",
        ),
    ],
)
def test_a_fault_names_its_cell_once(rows, words):
    error = rejection(
        "machine\nM\nN\n", f"Job,Operation,Machine,Duration,Due,Follows\n{rows}\n", suffix="csv"
    )
    assert [words in str(fault) for fault in error.faults] == [True], str(error)


def test_other_columns_are_extra_and_a_near_miss_gets_a_warning():
    table = (
        "job,machine,duration,Customer,Tool,Quantiy,extra.due,Part name\n"
        + "A,M,5,ACME,T1,3,x,\nA,M,5,ACME,,3,x,\n"
    )
    state = state_of(table, suffix="csv")
    assert state.job_extra == {"A": {"Customer": "ACME", "Quantiy": "3", "due": "x"}}
    assert state.operation_details["A"]["1"].extra == {"Tool": "T1"}
    (warning,) = state.warnings
    assert "column 'Quantiy'" in warning and "Did you mean 'quantity'?" in warning
    error = rejection("key,value\nstrict,yes\n", table, suffix="csv")
    assert [fault.where for fault in error.faults] == ["row 1, column 'Quantiy'"]


def test_shifts_add_up_to_calendars():
    shifts = """
        calendar,days,from,to
        c,Mon-Fri,6:00 AM,2:00 PM
        c,mon|wed,22:00,06:00
        c,sun,,
        c,07.03.2026,06:00,24:00
        c,2026-04-03 00:00:00,,
        c,2026-08-03 to 2026-08-14,,
    """
    calendar = """
        timezone: UTC
        machines: [{id: M, calendar: c}]
        calendars:
          - id: c
            hours: {mon-fri: ["06:00-14:00"], "mon,wed": ["22:00-06:00"]}
            dates: {2026-03-07: ["06:00-24:00"]}
            closed: [2026-04-03, {from: 2026-08-03, to: 2026-08-14}]
    """
    ledger = shop_of(settings="key,value\nTime zone,UTC\n", shifts=shifts, machines="machine,calendar\nM,c\n")
    assert (ledger.state().shop, ledger.state().warnings) == (state_of(calendar).shop, ())


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("calendar,days,from,to\nc,mon,06:00,\n", "row 2, column 'to': 'to' is empty"),
        ("calendar,days,from,to\nc,mon,late,14:00\n", "row 2, column 'from': 'late' is not a time of day"),
        ("calendar,days,from,to\nc,mon,0.25,14:00\n", "'0.25' is not a time of day"),
        ("calendar,days,from,to\nc,Mittwoch,6,14\n", "row 2, column 'days'"),
        ("calendar,days,from,to\nc,2026-02-30,6,14\n", "row 2, column 'days'"),
        ("from,to,duration\na,,5\n", "row 2: setup 1: only one family is named"),
        ("from,to,duration\na,b,5\na,b,6\n", "row 3, column 'duration'"),
        ("machine,capacity\nM,1\nM,2\n", "row 3: machine 'M': duplicate id: it is also given in row 2"),
        ("job,operation,status\nA,1,\n", "row 2, column 'status'"),
        ("key,value\nunit,days\n", "row 2, column 'value': unit: 'days' is not allowed"),
        ("key,value\nsnapshot,true\n", "row 2, column 'value': snapshot: it speaks only of its own file"),
    ],
)
def test_faults_of_the_other_tables(table, words):
    assert words in str(rejection(table, suffix="csv"))
