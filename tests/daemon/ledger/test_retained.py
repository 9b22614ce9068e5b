"""The ledger forgets, and that changes nothing."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_daemon.errors import InputError
from fjsp_daemon.ledger import Ledger, retained
from fjsp_daemon.ledger import ledger as ledger_module
from fjsp_daemon.store.stored_ledger import decode_ledger, encode_ledger
from tests.support.shop_files import drop, job_ids, jobs, ledger_of


def test_an_endless_stream_of_new_names_stays_bounded(monkeypatch):
    monkeypatch.setattr(retained, "MAX_DEPARTED", 10)
    monkeypatch.setattr(retained, "MAX_FORGOTTEN_FILES", 10)
    ledger, sizes = ledger_of("machines: [{id: M}]\nfreeze: 7"), []
    for day in range(100, 200):
        ledger = drop(ledger, f"orders-{day}.yaml", jobs(day, day + 1, day + 2) + "snapshot: true", day)
        events = f"progress: [{{job: {day}, operation: 1, status: done, end: {day}}}]\ncancel: [{day + 2}]\n"
        pin = f"pins: [{{job: {day + 1}, operation: 1, machine: M}}]\n"
        ledger = drop(ledger, f"floor-{day}.yaml", f"{events}{pin}now: {day}", day + 0.5)
        sizes.append(len(encode_ledger(ledger)))
    assert sizes[-1] <= sizes[30] + 20  # Counters gain a digit.
    assert (job_ids(ledger), ledger.state().freeze, ledger.state().now) == (["199", "200"], 7000, 199_000)


def test_exports_are_let_go_when_their_downtime_is_long_over_but_not_the_one_that_ended_an_outage():
    ledger = ledger_of(
        "unit: hour\nmachines: [{id: M}]\ndowntime: [{machine: M, from: 0}]",
        "downtime: [{machine: M, from: 0, to: 1}]",
    )
    for hour in range(100, 6000, 100):
        down = f"downtime: [{{machine: M, from: {hour}, to: {hour + 1}}}]"
        ledger = drop(ledger, f"at-{hour}.yaml", f"{jobs(hour)}snapshot: true\nnow: {hour}\n{down}", hour)
    assert len(ledger.files) == 2 + 8 + ledger_module.MAX_OVERRULED_FILES
    assert ledger.state().shop.machines[0].downtime[0].end == 1000


def test_jobs_that_leave_together_all_keep_their_progress(monkeypatch):
    monkeypatch.setattr(retained, "MAX_DEPARTED", 2)
    reports = ", ".join(f"{{job: {name}, operation: 1, status: running}}" for name in "ABCDE")
    ledger = ledger_of(jobs(*"ABCDE"), f"progress: [{reports}]", "snapshot: true", jobs(*"ABCDE"))
    assert len(ledger.state().progress) == 5


def test_the_bytes_of_a_forgotten_file_still_change_nothing():
    ledger = ledger_of(*(f"freeze: {number}" for number in range(30)))
    assert "1.yaml" not in [file.name for file in ledger.files]
    restored = decode_ledger(encode_ledger(ledger))
    assert drop(restored, "1.yaml", "freeze: 0") is restored


NAMES = st.sampled_from("ABC")
SMALL = st.integers(1, 4)
PARTS = {
    "jobs": st.builds(
        lambda names, time: jobs(*names, time=time), st.lists(NAMES, unique=True), SMALL | st.just("soon")
    ),
    "snapshot": st.sampled_from(["snapshot: true", "snapshot: [jobs, downtime]"]),
    "on_error": st.just("on_error: skip"),
    "exported": st.builds("exported: 2026-03-0{}".format, SMALL),
    "cancel": st.builds("cancel: [{}]".format, NAMES),
    "now": st.builds("now: {}".format, SMALL),
    "freeze": st.builds("freeze: {}".format, SMALL),
    "progress": st.builds(
        "progress: [{{job: {}, operation: 1, status: running, start: {}}}]".format, NAMES, SMALL
    ),
    "downtime": st.builds("downtime: [{{machine: M, from: {}, to: 1{}}}]".format, SMALL, SMALL),
}
FILES = st.fixed_dictionaries({}, optional=PARTS).map(lambda parts: "\n".join(parts.values()))


def states(texts, kept):
    ledger, seen = Ledger(), []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ledger_module, "MAX_OVERRULED_FILES", kept)
        for number, text in enumerate(texts):
            try:
                ledger = drop(ledger, f"{number}.yaml", text, float(number))
            except InputError:
                seen.append(None)
                continue
            seen.append(ledger.state())
            if not kept:
                ledger = decode_ledger(encode_ledger(ledger))
                assert ledger.state() == seen[-1]
    return seen


@pytest.mark.long
@given(st.lists(FILES, min_size=3, max_size=10))
@settings(max_examples=120)
def test_forgetting_all_it_may_and_restarting_each_time_changes_no_state(texts):
    assert states(texts, kept=0) == states(texts, kept=100)
