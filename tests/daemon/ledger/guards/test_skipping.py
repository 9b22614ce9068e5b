"""`on_error: skip`."""

import pytest

from fjsp_daemon.errors import InputError
from fjsp_daemon.ledger import Ledger, load_files
from tests.support.shop_files import burst, drop, jobs, ledger_of, minutes, outages, rejection, restarted

PLANT = "on_error: skip\nmachines: [{id: M}]\n"
GOOD = "{id: GOOD, operations: [{machines: {M: 10}}]}"
FAULTY = [
    "{id: A, operations: [{machines: {M: 1}}, {machines: {M: soon}}]}",
    "{id: A, operations: [{machines: {LASER: 1}}]}",
    "{id: A, due: 2026-03-02, operations: [{machines: {M: 1}}]}",
    "{id: A, operations: [{machines: {M: 1, M: 2}}]}",
    "{id: A, operations: [{machines: {M: 1}, after: [A]}]}",
    "{id: A, colour: red, operations: [{machines: {M: 1}}]}",
    "{id: A}",
    "{operations: [{machines: {M: 1}}]}",
    "nonsense",
]


@pytest.mark.parametrize("job", FAULTY)
@pytest.mark.parametrize("names", [("2.yaml", "2.yaml"), ("3.yaml", "4.yaml")])
def test_the_last_good_version_of_a_job_stands(job, names):
    ledger = ledger_of(PLANT + "strict: true\nwithdrawal_limit: 0%\nnow: 0", jobs("A", time=20))
    for count, name in enumerate(names):
        text = f"job_count: 2\nsnapshot: true\nnow: {count}\njobs: [{job}, {GOOD}]"
        ledger = restarted(drop(ledger, name, text))
        assert minutes(ledger) == {"A": 20, "GOOD": 10}
        assert ledger.state().warnings == ()
        first, *_, last = str(ledger.skipped(name)).splitlines()
        assert first.startswith(f"{name}, line 4: ")
        assert last == "The rest of the file was accepted."
    ledger = drop(ledger, names[1], jobs("A", "GOOD", time=3) + "snapshot: true")
    assert (minutes(ledger), ledger.skipped(names[1])) == ({"A": 3, "GOOD": 3}, None)


def test_a_last_good_version_keeps_its_unit_and_leaves_with_the_next_export():
    ledger = ledger_of(PLANT, jobs("A", time=2) + "unit: hour")
    ledger = restarted(drop(ledger, "2.yaml", jobs("A", time="soon")))
    assert minutes(ledger) == {"A": 120}
    assert minutes(drop(ledger, "2.yaml", jobs("B"))) == {"B": 1}


def test_a_stray_date_is_left_out_even_where_it_is_overruled():
    ledger, rejected = burst(ledger_of(PLANT + "now: 5"), one=f"jobs: [{FAULTY[2]}]", two=jobs("A", time=2))
    assert (minutes(restarted(ledger)), list(rejected)) == ({"A": 2}, ["one.yaml"])


def test_a_withdrawn_job_does_not_come_back_by_being_faulty():
    assert minutes(ledger_of(PLANT, jobs("A"), "cancel: [A]", jobs("A", time="soon"))) == {}


@pytest.mark.parametrize(
    "down", ["{machine: M, from: 5, to: 1}", "{machine: M, from: early}", "{machine: N, from: 5}"]
)
def test_progress_pins_and_downtime_keep_their_last_good_versions(down):
    good = """
        pins: [{job: A, operation: 1, start: 70}]
        downtime: [{machine: M, from: 5, to: 60}]
        progress: [{job: B, operation: 1, status: running, start: 1}]
    """
    bad = f"""
        snapshot: [pins, downtime]
        now: 10
        pins: [{{job: A, operation: 1, start: late}}]
        downtime: [{down}]
        progress: [{{job: B, operation: 1, status: done, start: 4, end: 2}}]
    """
    ledger = restarted(drop(ledger_of(PLANT + jobs("A", "B"), good), "2.yaml", bad))
    state = ledger.state()
    assert (state.shop.pins[0].start, outages(ledger), state.progress[0].status) == (
        70_000,
        [(5, 60)],
        "running",
    )
    assert [fault.line for fault in ledger.skipped("2.yaml").faults] == [3, 4, 5]


@pytest.mark.parametrize("text", ["machines: [{id: N, default_setup: soon}]", "now: soon", "pins: ["])
def test_a_fault_elsewhere_rejects_the_file(text):
    assert "was accepted" not in str(rejection(PLANT, jobs("A") + text))


def test_entries_are_taken_once_their_names_are_declared():
    orders = jobs("A", machine="LASER") + "progress: [{job: A, operation: 1, status: running}, {job: A}]"
    ledger = restarted(burst(ledger_of(PLANT), orders=orders)[0])
    assert burst(ledger, orders=orders)[0] is ledger
    ledger, rejected = burst(ledger, orders=orders, plant="on_error: reject\nmachines: [{id: LASER}]")
    assert (minutes(restarted(ledger)), len(ledger.state().progress)) == ({"A": 1}, 1)
    assert {fault.entry for fault in rejected["orders.yaml"].faults} == {("progress", 1)}


def test_the_plant_may_come_last_in_its_burst():
    orders = f"jobs: [{FAULTY[1]}, {GOOD}]"
    ledger, rejected = burst(Ledger(), orders=orders, other="unit: weeks", plant=PLANT)
    assert (minutes(ledger), sorted(rejected)) == ({"GOOD": 10}, ["orders.yaml", "other.yaml"])


def test_an_unknown_part_is_waited_for_only_once_it_arrives():
    ledger = restarted(
        ledger_of(PLANT, "jobs: [{id: FRAME, operations: [{machines: {M: 1}, after: [PART]}]}]")
    )
    assert "'FRAME' does not wait for job 'PART'" in ledger.state().urgent_warnings[0]
    state = drop(ledger, "3.yaml", jobs("PART")).state()
    assert (state.shop.jobs[0].operations[0].after, state.warnings) == (("PART",), ())


def test_files_on_the_command_line_show_what_was_left_out(tmp_path):
    (path := tmp_path / "a.yaml").write_text(f"{PLANT}jobs: [{FAULTY[0]}, {GOOD}]")
    assert "'soon'" in load_files([path]).urgent_warnings[0]
    with pytest.raises(InputError, match="soon"):
        load_files([path], whole=True)
