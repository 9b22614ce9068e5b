"""`exported`, and snapshots of downtime and pins."""

from itertools import permutations

import pytest

from fjsp_daemon.ledger import Ledger
from fjsp_daemon.ledger import ledger as ledger_module
from tests.support.shop_files import drop, job_ids, jobs, ledger_of, minutes, outages, restarted, state_of

DAYS = [
    jobs("A", "GONE") + "progress: [{job: A, operation: 1, status: running, machine: M, start: 1}]",
    jobs("A", "B", time=2) + "progress: [{job: B, operation: 1, status: running, start: 2}]",
    jobs("A", "B", time=3) + "progress: [{job: A, operation: 1, status: done, end: 3}]",
]


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("name", ["export.yaml", "export-{}.yaml"])
def test_exports_add_up_the_same_in_any_order(order, name, monkeypatch):
    monkeypatch.setattr(ledger_module, "MAX_OVERRULED_FILES", 0)
    ledger = Ledger()
    for day in order:
        text = f"exported: 2026-03-0{day + 1} 06:00\nsnapshot: true\nnow: {day + 1}\n{DAYS[day]}"
        ledger = restarted(drop(ledger, name.format(day), text, 1.8e9))
    state = ledger.state()
    assert (minutes(ledger), state.now, state.timescale.dated) == ({"A": 3, "B": 3}, 3000, False)
    assert {(each.job, each.status, each.start) for each in state.progress} == {
        ("A", "done", 1000),
        ("B", "running", 2000),
    }


def test_offsets_and_the_shop_s_zone_count():
    newer, older = "exported: 2026-03-02T05:30Z\n", "exported: 2026-03-02 06:00\n"
    state = state_of("timezone: Europe/Berlin", newer + "freeze: 2", older + "freeze: 1")
    assert state.freeze == 120
    assert "3.yaml is an older export than 2.yaml" in state.warnings[0]


def test_a_forgotten_cancellation_still_beats_an_older_export(monkeypatch):
    monkeypatch.setattr(ledger_module, "MAX_OVERRULED_FILES", 0)
    ledger = restarted(ledger_of("exported: 2026-03-03\ncancel: [A]", "freeze: 1"))
    assert job_ids(drop(ledger, "late.yaml", jobs("A", "B") + "exported: 2026-03-02")) == ["B"]


def test_a_time_in_the_future_can_be_taken_back():
    ledger = drop(ledger_of(jobs("A") + "exported: 2062-03-02"), "1.yaml", jobs("A", time=2))
    assert minutes(drop(ledger, "1.yaml", jobs("A", time=3) + "exported: 2026-03-02")) == {"A": 3}


DOWN = "downtime: [{machine: M, from: 2, to: 4}, {machine: M, from: 20}, {machine: M, from: 200, to: 210}]\n"


@pytest.mark.parametrize("names", [("2.yaml", "2.yaml"), ("3.yaml", "4.yaml")])
def test_downtime_that_is_left_out_ends_then_and_keeps_its_past(names):
    ledger = ledger_of(jobs("A"), DOWN + "now: 20")
    for now, name in zip((90, 300), names, strict=True):
        ledger = restarted(drop(ledger, name, f"snapshot: [Downtime]\nnow: {now}"))
        assert (outages(ledger), job_ids(ledger)) == ([(2, 4), (20, 90)], ["A"])
    assert outages(drop(ledger, "5.yaml", "downtime: [{machine: M, from: 20, to: 20}]")) == [(2, 4)]
    assert outages(drop(ledger, "5.yaml", "now: 90000")) == []


def test_a_late_export_s_breakdown_ended_with_the_next_export():
    newer = "exported: 2026-03-03\nsnapshot: downtime\nnow: 90"
    assert outages(ledger_of(jobs("A"), newer, DOWN + "exported: 2026-03-02")) == [(2, 4), (20, 90)]


def test_on_the_real_clock_a_breakdown_ends_when_the_snapshot_arrives():
    ledger = ledger_of(jobs("A") + "downtime: [{machine: M, from: 2026-03-02T06:00Z}]")
    state = drop(ledger, "2.yaml", "snapshot: [downtime]", 1.8e9).state()
    assert state.shop.machines[0].downtime[0].end == 1_800_000_000


def test_a_snapshot_lifts_pins_only_if_it_says_so():
    first = jobs("A") + "pins: [{job: A, operation: 1, start: 5}]"
    assert len(state_of(first, jobs("A") + "snapshot: true").shop.pins) == 1
    assert state_of(first, jobs("A") + "snapshot: [jobs, pins]").shop.pins == ()


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("id: T, from: 20", "id: T, from: 12", [(12, 90)]),
        ("from: 20", "id: T, from: 20", [(20, 90)]),
        ("id: T, from: 20", "from: 20", [(20, 90)]),
        ("id: T, from: 20", "id: U, from: 20", [(20, None), (20, 90)]),
    ],
)
def test_downtime_is_matched_by_id_where_both_have_one(first, second, expected):
    texts = (f"downtime: [{{machine: M, {keys}}}]" for keys in (first, second + ", to: 90"))
    assert outages(restarted(ledger_of(jobs("A"), *texts))) == expected
