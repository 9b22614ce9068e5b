import re

import pytest

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats import parse_file
from fjsp_daemon.ledger import load_files
from tests.support.shop_files import rejection, state_of, times

CLEAN = "2 3 1.33\n2 2 1 5 2 7 1 2 3\n1 1 1 4\n"


def fjs(text):
    return state_of(text, suffix="fjs")


def test_names_times_and_unused_machines():
    state = fjs(CLEAN)
    assert times(state) == {("J1", "1"): {"M1": 5, "M2": 7}, ("J1", "2"): {"M2": 3}, ("J2", "1"): {"M1": 4}}
    assert [machine.id for machine in state.shop.machines] == ["M1", "M2", "M3"]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(" ", "\t").replace("\n", " \r\n"),
        CLEAN.replace(" 1.33", "").rstrip(),
        CLEAN.replace("1.33", "1,333"),
        "# a title\n\n" + CLEAN.replace("2 3\n", "2 3 // first\n% second\n\n"),
        CLEAN.replace("5 2 7", "5\n  2\n  7"),
        CLEAN.replace("2 2 1 5", "2.0 2.0 1.0 5,0"),
    ],
)
def test_as_it_circulates(text):
    assert fjs(text) == fjs(CLEAN)


def test_machines_from_zero_with_zero_and_decimal_times():
    state = fjs("1 3\n2 1 0 0 1 1 2.5\n")
    assert times(state) == {("J1", "1"): {"M0": 0}, ("J1", "2"): {"M1": 2.5}}
    assert [machine.id for machine in state.shop.machines] == ["M0", "M1", "M2"]


def setups(state):
    families = [[step.family for step in job.operations] for job in state.shop.jobs]
    return families, [
        {pair: ticks // 1000 for pair, ticks in each.setups.items()} for each in state.shop.machines
    ]


def test_setups_over_jobs_have_the_row_as_from():
    assert setups(fjs("2 2\n2 1 1 5 1 1 5\n1 2 1 4 2 4\n\n1 2\n3 0\n\n9 9\n9 8\n")) == (
        [["J1", "J1"], ["J2"]],
        [{("J1", "J1"): 1, ("J1", "J2"): 2, ("J2", "J1"): 3}, {("J2", "J2"): 8}],
    )


def test_setups_over_operations_leave_out_what_a_machine_cannot_do():
    matrices = "9 1000000 2\n1000000 1000000 1000000\n3 1000000 9\n" + "9 9 9\n" * 3
    assert setups(fjs("2 2\n2 1 0 5 1 1 5\n1 1 0 4\n" + matrices)) == (
        [["J1.1", "J1.2"], ["J2.1"]],
        [{("J1.1", "J2.1"): 2, ("J2.1", "J1.1"): 3}, {}],
    )


def test_matrices_whose_machines_are_in_doubt_get_a_warning():
    assert "first matrix is taken as M1's" in fjs("1 2\n1 1 1 5\n3\n4\n").warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 3\n2 1 0 3 1 6\n1 8 2 5 0 10\n2 5 0 4 1 8\n", "plain job shop matrix"),
        ("2 3\n54 34 61\n9 15 89\n3 1 2\n2 3 1\n", "plain job shop matrix"),
        ("2 2 2\n1 2 1 2 1 5 2 6 2 1 1 7\n2 1 1 1 2 4 1 2 2 1 3 2 8\n", "worker-flexible"),
        ("3 2 2\n0 1\n1 2\n1 0 5\n2 0 3 1 4\n1 1 6\n", "precedence graph"),
        (CLEAN + "0 1\n1 2\n", "line 4: 2 more line.*not setup matrices"),
        ("Dear colleague,\n1 2", "line 1: .*is not an FJS header"),
        ("2 3 1 4\n", "not an FJS header"),
        ("3" + CLEAN[1:], "ends after 2 of the 3 jobs"),
        (CLEAN.replace("1 2 3", "1 2"), "line 2: job J1, operation 2: its numbers end too soon"),
        (CLEAN.replace("1 2 3", "1 2 3 9"), "line 2: job J1: a number is left over"),
        (CLEAN.replace("2 7", "4 7"), "operation 1: it names machine 4"),
        (CLEAN.replace("2 7", "1 7"), "two times for machine 1"),
        (CLEAN.replace("2 7", "2 -7"), "'-7' is negative"),
        (CLEAN.replace("2 7", "2 7h"), "'7h' is not a number"),
        ("2 2\n1 1 0 5\n1 1 2 5\n", "both machine 0 .line 2. and machine 2 .line 3."),
        ("2 1\n1 1 1 5\n1 1 1 5\n0 1\n1\n", "line 5: setup matrix: this row has 1 numbers"),
    ],
)
def test_refusals(text, message):
    assert re.search(message, str(rejection(text, suffix="fjs")))


def test_every_damaged_line_is_named():
    error = rejection("3 2\n1 1 1\n1 1 1 5\n1 1 x 5\n", suffix="fjs")
    assert [fault.line for fault in error.faults] == [2, 4]


def test_other_extensions_go_by_content():
    assert len(parse_file("mk.dat", CLEAN.encode()).content.jobs) == 2
    assert parse_file("shop.json", b'{"unit": "hour"}').content.unit == "hour"


@pytest.mark.parametrize(
    ("name", "counts", "first_machine"),
    [
        ("02_mk08_float_noeol.fjs", (20, 225), "M1"),
        ("03_sfjs02_zero_based.txt", (2, 4), "M0"),
        ("04_naderi4_zero_based.fjs", (30, 209), "M0"),
        ("08_fattahi_sdst_op_matrix.fjs", (2, 4), "M1"),
    ],
)
def test_public_files_as_they_circulate(shared_data, name, counts, first_machine):
    state = load_files([shared_data / "wild" / name])
    assert (len(state.shop.jobs), len(times(state))) == counts
    assert state.shop.machines[0].id == first_machine


def test_the_public_file_with_a_stray_number(shared_data):
    with pytest.raises(InputError, match=r"line 11: job J10: a number is left over"):
        load_files([shared_data / "wild" / "06_orb7_stray_token.fjs"])


def test_the_public_instances_with_setups(shared_data):
    states = [load_files([path]) for path in (shared_data / "setups").glob("*.fjs")]
    longest = [
        max(time for machine in state.shop.machines for time in machine.setups.values()) for state in states
    ]
    assert len(longest) == 10
    assert max(longest) < 1_000_000 * 1000
