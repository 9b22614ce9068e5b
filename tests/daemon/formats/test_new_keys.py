"""`handover` and `kind`, and files that have long meant something else by them."""

import pytest

from fjsp_daemon.errors import InputError, Unrecognised
from fjsp_daemon.formats.new_keys import NEW_KEYS
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.validation.shapes import leaving_unread, model_shape
from fjsp_daemon.ledger import Ledger
from fjsp_daemon.ledger.one_file import as_one_file
from fjsp_solver import MAX_TICKS
from tests.support.shop_files import drop, jobs, ledger_of, rejection, restarted, state_of
from tests.support.tables import facts, shop_of, workbook

STRICT = "key,value\nstrict,true\n"
ROUTING = "job,operation,machine,duration,handover\nA,1,M,5,{}\nA,2,M,5,{}\n"


def kinds(state):
    return [each.kind for each in state.shop.resources]


def handovers(state):
    return [step.handover for job in state.shop.jobs for step in job.operations]


@pytest.mark.parametrize(
    ("settings", "ticks"),
    [
        ("", 60_000),
        ("unit: hour", 1000),
        ("unit: second", 3_600_000),
        ("timezone: UTC", 3600),
        ("handover: 0", 0),
        ("unit: hour\nhandover: 0.5", 500),
        ("handover: OFF", MAX_TICKS),
        ("handover: false", MAX_TICKS),
    ],
)
def test_the_setting_is_an_hour_in_any_unit_unless_it_is_given(settings, ticks):
    assert state_of(f"{settings}\n{jobs('A')}").shop.handover == ticks


def test_yaml_tables_and_the_converted_file_give_the_same_shop():
    text = """
        handover: off
        calendars: [{id: days, hours: {mon-fri: ["06:00-14:00"]}}]
        resources:
          [{id: A, calendar: days}, {id: B, kind: Tool, calendar: days}, {id: C, kind: operator}, {id: D}]
        jobs:
          - id: A
            operations: [{id: 1, machines: {M: 5}, handover: 2h}, {id: 2, machines: {M: 5}, handover: never}]
    """
    ledger = restarted(ledger_of(text))
    assert kinds(ledger.state()) == ["operator", "tool", "operator", None]
    assert handovers(ledger.state()) == [7200, MAX_TICKS]
    tables = shop_of(
        settings="key,value\nHandover,off\n",
        shifts="calendar,days,from,to\ndays,mon-fri,06:00,14:00\n",
        resources="resource,calendar,Kind\nA,days,\nB,days,TOOLS\nC,,Operator\nD,,\n",
        operations=ROUTING.replace("handover", "Hand-over (h)").format(2, "off"),
    )
    assert tables.state() == ledger.state()
    converted, warnings = as_one_file(tables)
    assert (state_of(converted), warnings) == (ledger.state(), [])


@pytest.mark.parametrize("cell", ["Anna", "#N/A", "-5", "2026-03-02", "20260302"])
def test_a_column_with_a_cell_that_does_not_fit_stays_extra_even_under_strict(cell):
    ledger = shop_of(settings=STRICT, operations=ROUTING.format("2h", cell))
    state = restarted(ledger).state()
    assert handovers(state) == [None, None]
    assert [each.extra for each in state.operation_details["A"].values()] == [
        {"handover": "2h"},
        {"handover": cell},
    ]
    (warning,) = state.warnings
    assert "operations.csv, row 3, column 'handover'" in warning
    assert "'handover' has no effect" in warning


@pytest.mark.parametrize(
    "rows", ["A,tool\nB,fixture\n", "A,tool\nA,operator\nB,\n"], ids=["another word", "rows that differ"]
)
def test_a_column_of_other_kinds_is_ignored_whole(rows):
    state = shop_of(settings=STRICT, resources=f"resource,kind\n{rows}").state()
    assert (kinds(state), len(state.warnings)) == ([None, None], 1)


def test_alternatives_that_differ_in_it_are_as_they_were():
    state = shop_of(operations="job,operation,machine,duration,handover\nA,1,M,5,10\nA,1,N,5,20\n").state()
    assert state.operation_details["A"]["1"].extra == {"handover": "10 | 20"}


def test_each_key_is_judged_by_itself():
    sheets = {
        "settings": [["key", "value"], ["handover", "see Anna"]],
        "resources": [["resource", "kind"], ["DIE", "tool"]],
        "operations": [["job", "machine", "duration", "handover"], ["A", "M", 5, "yes"]],
    }
    state = drop(Ledger(), "shop.xlsx", workbook(sheets)).state()
    assert (state.shop.handover, handovers(state), kinds(state)) == (60_000, [None], ["tool"])
    assert len(state.warnings) == 2


def test_another_fault_is_reported_alone():
    with pytest.raises(InputError) as raised:
        shop_of(operations=ROUTING.format("Anna", "") + "B,1,M,soon,\n")
    assert ["'soon'" in fault.cause for fault in raised.value.faults] == [True]


def test_a_heading_that_is_close_to_a_new_one_or_repeats_it_is_no_fault():
    near = shop_of(settings=STRICT, resources="resource,kinds\nA,tool\n").state()
    assert "Did you mean 'kind'?" in near.warnings[0]
    assert kinds(shop_of(resources="resource,kind,Kind\nA,tool,hired\n").state()) == ["tool"]


def test_a_new_key_does_not_turn_a_table_into_another():
    with_kind = shop_of(machines="id,name,kind\nM,Mill,tool\n")
    assert facts(with_kind) == facts(shop_of(machines="id,name\nM,Mill\n"))
    with pytest.raises(Unrecognised):
        shop_of(parts="id,kind\nP,tool\n")
    assert kinds(shop_of(dies="resource,kind\nDIE,tool\n").state()) == ["tool"]


@pytest.mark.parametrize("suffix", ["yaml", "json"])
def test_a_key_that_does_not_fit_is_ignored_with_a_warning_and_refused_under_strict(suffix):
    text = """{"handover": {"to": "Anna"},
        "resources": [{"id": "A", "kind": "tool"},
                      {"id": "B", "kind": "fixture"}]}"""
    state = restarted(ledger_of(text, suffix=suffix)).state()
    assert (state.shop.handover, kinds(state)) == (60_000, [None, None])
    assert [f"1.{suffix}, line 3: resource 'B', kind: 'fixture'" in each for each in state.warnings] == [
        False,
        True,
    ]
    faults = rejection('{"strict": true}', text, suffix=suffix).faults
    assert [fault.line for fault in faults] == [1, 3]
    assert "Write 'operator' or 'tool'" in str(faults[1])


@pytest.mark.parametrize("key", NEW_KEYS)
def test_each_new_key_is_one_of_a_shop_file(key):
    assert leaving_unread(model_shape(ShopDocument), key.path) != model_shape(ShopDocument)
