"""Resources, names and `extra` in schedule.csv and plan.json, written and read back."""

import csv
import io
import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats.schedule_csv.reader import read_schedule
from fjsp_daemon.formats.schedule_csv.writer import schedule_csv
from fjsp_daemon.formats.schedule_json import read_plan_rows
from fjsp_daemon.publish.plan_json import plan_json
from fjsp_daemon.shop_state import OperationDetails
from fjsp_daemon.store.stored_plan import decode_plan, encode_plan
from fjsp_daemon.time.timescale import Timescale
from fjsp_solver import Resource, Shop
from tests.support.plans import night_plan, plan_of, row, small_plan

PLAIN = Timescale()
HEAD = "job,operation,machine,start,end"
STAFFED = replace(
    row("A", "1", "M", 5, 9, setup=0), resources=("=ANN", "DIE", "DIE"), setup_resources=("BOB",)
)


def shop_with(*resources):
    return Shop((), resources=[Resource(name) for name in resources])


def table(plan):
    return list(csv.reader(io.StringIO(schedule_csv(plan).decode("utf-8-sig"))))


def described(extra, **own):
    jobs = {"A": {"extra": extra, "details": {"1": OperationDetails(name="-Turn", extra=own)}}}
    return plan_of(STAFFED, row("A", "2", "M", 9, 10), row("B", "1"), jobs=jobs)


def test_both_files_have_the_resources_the_name_and_the_extra_fields():
    plan = decode_plan(encode_plan(described({"customer": "=ACME", "@drawing": "D1"}, customer="0010")))
    assert [cells[10:13] + cells[16:] for cells in table(plan)] == [
        ["operation_name", "resources", "setup_resources", "'@drawing", "customer"],
        ["'-Turn", "'=ANN|DIE|DIE", "BOB", "D1", "0010"],
        ["", "", "", "D1", "'=ACME"],
        ["", "", "", "", ""],
    ]
    first, second, _ = json.loads(plan_json(plan))["operations"]
    assert (first["resources"], first["setup_resources"]) == (["=ANN", "DIE", "DIE"], ["BOB"])
    assert (first["name"], first["extra"]) == ("-Turn", {"customer": "0010", "@drawing": "D1"})
    assert (second["name"], second["extra"]["customer"]) == (None, "=ACME")


def test_a_key_never_takes_the_heading_of_a_fixed_column():
    plan = described({"status": "1", "extra_status": "2", "Setup Start": "3", "order": "4"})
    headings, cells, *_ = table(plan)
    assert dict(zip(headings[16:], cells[16:], strict=True)) == {
        "extra_status": "2",
        "order": "4",
        "extra_Setup Start": "3",
        "extra_extra_status": "1",
    }


KEYS = st.sampled_from(["End", "job", "resource", "operator", "a;b" * 30, "x\ny", "'=x", '"', "re-sources"])


@given(st.dictionaries(KEYS, st.text('=;,"\n|a')), st.sampled_from(["standard", "excel-european"]))
def test_no_extra_field_spoils_reading_back(extra, dialect):
    plan = described(extra)
    assert read_schedule("s.csv", schedule_csv(plan, dialect), PLAIN) == list(plan.operations)


@pytest.mark.parametrize(
    ("columns", "cell", "resources"),
    [
        ("resources", "A|B|ANN", ("A|B", "ANN")),
        ("Resource", "7", ("007",)),
        ("operator", '"ANN, 7"', ("ANN", "007")),
        ("resources", '"Lee, J | ANN |"', ("Lee, J", "ANN")),
        ("resources", '"ANN, EVE"', ("ANN, EVE",)),
    ],
)
def test_other_tools_lists_of_resources_are_read(columns, cell, resources):
    data = f"{HEAD},{columns}\nA,1,M,0,1,{cell}".encode()
    (read,) = read_schedule("s.csv", data, PLAIN, shop=shop_with("A|B", "ANN", "007", "Lee, J"))
    assert read.resources == resources


def test_in_a_shop_without_resources_such_columns_are_ignored():
    data = f"{HEAD},resources,Resources\nA,1,M,0,1,x,y".encode()
    assert read_schedule("s.csv", data, PLAIN, shop=shop_with()) == [row("A", "1", "M", 0, 1)]


def test_titles_above_the_headings_are_ignored_and_counted_as_lines():
    titles = 'Plan, week 10, "final\nMachine;all;;;\n\n'
    text = f"{titles}{HEAD.replace(',', ';')}\nA;1;M;0;1\n"
    assert read_schedule("s.csv", text.encode(), PLAIN) == [row("A", "1", "M", 0, 1)]
    with pytest.raises(InputError, match="line 6: start: 'x'"):
        read_schedule("s.csv", f"{text}B;1;M;x;1".encode(), PLAIN)
    with pytest.raises(InputError, match="line 4: there is no column for end"):
        read_schedule("s.csv", text.replace(";end", ";until").encode(), PLAIN)


@pytest.mark.parametrize(
    "plan",
    [
        small_plan(),
        plan_of(replace(STAFFED, place=2)),
        night_plan("2026-10-25T02:30+02:00", "2026-10-25T02:30+01:00"),
    ],
)
def test_plan_json_reads_back_whole(plan):
    assert read_plan_rows("plan.json", plan_json(plan), plan.timescale, "cp1252") == list(plan.operations)


def test_plan_json_is_read_in_its_own_unit():
    (read,) = read_plan_rows("plan.json", plan_json(plan_of(STAFFED)), Timescale("second"), "cp1252")
    assert (read.start, read.end) == (300_000, 540_000)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"start": 5', '"start": "soon"', "'soon'"),
        ('"end": 9', '"end": null', "lacks its machine, its start or its end"),
        ('"place": null', '"place": -1', "place"),
        ('"job": "A"', '"job": A', "not JSON"),
    ],
)
def test_a_fault_in_plan_json_has_the_line_of_its_row(old, new, words):
    text = plan_json(plan_of(STAFFED)).decode()
    with pytest.raises(InputError) as raised:
        read_plan_rows("plan.json", text.replace(old, new).encode(), PLAIN, "cp1252")
    (fault,) = raised.value.faults
    first = text.count("\n", 0, text.index('"operations": [')) + 2
    assert first <= fault.line <= text.count("\n", 0, text.index(old)) + 1
    assert words in fault.cause
