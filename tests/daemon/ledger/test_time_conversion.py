import pytest

from fjsp_daemon.ledger import time_conversion
from fjsp_daemon.store.stored_ledger import decode_ledger, encode_ledger
from fjsp_daemon.time.timescale import Timescale
from tests.support.daemon import fjsp
from tests.support.shop_files import drop, jobs, ledger_of, rejection, state_of, times

DUE = "jobs: [{id: A, due: 2026-03-02 10:00, operations: [{machines: {M: 2}}]}]\n"
TEN_UTC = 1772445600


@pytest.mark.parametrize("text", ["timezone: Asia/Tokyo", "now: 2026-03-02", "calendars: [{id: c}]", DUE])
def test_a_dated_shop_goes_by_the_wall_clock_in_the_hosts_zone(text, monkeypatch):
    monkeypatch.setattr(time_conversion, "host_zone", lambda: "Asia/Tokyo")
    state = state_of(text)
    assert (state.timescale, state.clock) == (Timescale("minute", "Asia/Tokyo"), "wall")
    assert state_of(text, "clock: FILES").clock == "files"


def test_a_shop_keeps_the_zone_that_it_took_from_its_host(monkeypatch):
    monkeypatch.setattr(time_conversion, "host_zone", lambda: "Europe/Berlin")
    stored = encode_ledger(ledger_of(DUE))
    monkeypatch.setattr(time_conversion, "host_zone", lambda: "Asia/Tokyo")
    ledger = drop(decode_ledger(stored), "more.yaml", jobs("B"), 9)
    assert ledger.state().shop.jobs[0].due == TEN_UTC - 3600
    assert drop(ledger, "zone.yaml", "timezone: UTC", 10).state().shop.jobs[0].due == TEN_UTC


@pytest.mark.parametrize(("zone", "warned"), [("Mars/Olympus", True), ("XYZ-7", True), ("Asia/Tokyo", False)])
def test_a_host_zone_that_cannot_be_found_is_a_warning(tmp_path, zone, warned):
    (tmp_path / "shop.yaml").write_text(DUE)
    run = fjsp("check", tmp_path / "shop.yaml", env={"TZ": zone})
    assert (run.returncode, "time zone could not be found" in run.stderr) == (0, warned)


def test_that_warning_lasts_until_a_file_gives_the_zone(monkeypatch):
    monkeypatch.setattr(time_conversion, "host_zone", lambda: None)
    ledger = decode_ledger(encode_ledger(ledger_of(DUE)))
    assert "UTC" in ledger.state().warnings[0]
    assert drop(ledger, "zone.yaml", "timezone: UTC", 10).state().warnings == ()


def test_a_plain_shop_goes_by_its_files():
    state = state_of(jobs("A") + "now: 1.5\nclock: wall")
    assert (state.timescale, state.clock, state.now) == (Timescale(), "files", 1500)
    assert "'clock: wall' is ignored" in state.warnings[0]


@pytest.mark.parametrize("order", [1, -1])
def test_unit_and_zone_may_come_from_another_file(order):
    (job,) = state_of(*[DUE, "unit: hour\ntimezone: Europe/Berlin"][::order]).shop.jobs
    assert (job.due, job.operations[0].durations) == (TEN_UTC - 3600, {"M": 7200})


def test_a_files_own_unit_and_zone_hold_for_its_values():
    state = state_of(
        DUE + "unit: hour\ntimezone: UTC", jobs("B", time=5) + "unit: minute\ntimezone: Asia/Tokyo"
    )
    assert state.timescale == Timescale("minute", "Asia/Tokyo")
    assert times(state) == {("A", "1"): {"M": 120}, ("B", "1"): {"M": 5}}
    assert (state.shop.jobs[0].due, state.warnings) == (TEN_UTC, ())


def test_a_file_without_a_unit_among_files_that_differ_is_doubted():
    state = state_of(jobs("A") + "unit: minute", jobs("B"), jobs("C") + "unit: hour")
    assert "Files differ on 'unit'" in state.warnings[0]


def test_numbers_and_dates_do_not_mix():
    assert "the shop is dated (by 'due' in 1.yaml)" in str(rejection(DUE, "now: 5"))
    assert str(rejection("now: 5", "freeze: 1\n" + DUE)).startswith(
        "2.yaml, line 2: this file does not fit 1.yaml"
    )


def test_time_does_not_run_back():
    ledger = ledger_of("now: 10", "now: 50", "now: 20")
    assert ledger.state().now == 50_000
    assert "earlier than that of 2.yaml" in ledger.state().warnings[0]
    assert drop(ledger, "2.yaml", "pins: []").state().now == 50_000


def test_a_mistyped_now_is_corrected_in_its_own_file():
    assert drop(ledger_of("now: 10", "now: 5000"), "2.yaml", "now: 50").state().now == 50_000


def test_a_shop_can_be_rewritten_from_numbers_to_dates():
    plain = jobs("A") + "now: 5\nprogress: [{job: A, operation: 1, status: running, start: 1}]"
    state = drop(ledger_of(plain), "1.yaml", DUE).state()
    assert (state.timescale.dated, state.now, state.progress) == (True, None, ())
    assert "progress is ignored" in state.warnings[0]
