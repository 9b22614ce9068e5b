"""Each test gives a schedule that only just holds, and one that only just breaks."""

from dataclasses import replace

import pytest

from fjsp_solver import Downtime, Machine, Shifts, Shop, Violation, verify
from tests.support.tiny import blocked, job, on, row
from tests.support.verdicts import found

ONE = Shop([job("a", on(M=3))])


def test_a_missing_a_repeated_and_an_unknown_row():
    good = row("a1", "M", 0, 3)
    assert found(ONE, good) == []
    assert found(ONE) == ["missing a1"]
    assert found(ONE, good, row("a1", "M", 3, 6)) == ["duplicate a1"]
    assert found(ONE, good, row("a2", "M", 3, 6), row("b1", "M", 6, 9)) == ["unknown a2", "unknown b1"]


@pytest.mark.parametrize(
    "change", [{"machine": None}, {"start": None}, {"end": None}, {"end": -1}, {"status": "blocked"}]
)
def test_an_incomplete_row(change):
    assert found(ONE, replace(row("a1", "M", 0, 3), **change)) == ["malformed a1"]


def test_a_machine_that_cannot_do_the_work():
    assert found(ONE, row("a1", "other", 0, 3)) == ["eligibility a1"]


@pytest.mark.parametrize("end", [0, 2, 4, 2**52])
def test_work_of_the_wrong_length(end):
    assert found(ONE, row("a1", "M", 0, end)) == ["duration a1"]


def test_nothing_starts_before_now():
    shop = replace(ONE, now=5)
    assert found(shop, row("a1", "M", 5, 8)) == []
    assert found(shop, row("a1", "M", 4, 7)) == ["now a1"]


def test_nothing_starts_before_its_release():
    shop = Shop([job("a", on(M=3), release=5)])
    assert found(shop, row("a1", "M", 5, 8)) == []
    assert found(shop, row("a1", "M", 4, 7)) == ["release a1"]


@pytest.mark.parametrize(
    ("start", "expected"), [(2, ["routing a2"]), (3, ["lag a2"]), (4, ["lag a2"]), (5, [])]
)
def test_routing_and_lag(start, expected):
    shop = Shop([job("a", on(M=3, lag=2), on(N=1))])
    assert found(shop, row("a1", "M", 0, 3), row("a2", "N", start, start + 1)) == expected


@pytest.mark.parametrize(("start", "expected"), [(3, ["after b1"]), (5, ["lag b1"]), (6, [])])
def test_assembly_waits_for_the_last_operation_and_its_lag(start, expected):
    shop = Shop([job("a", on(M=1), on(M=3, lag=2)), job("b", on(N=1, after=["a"]))])
    assert (
        found(shop, row("a1", "M", 0, 1), row("a2", "M", 1, 4), row("b1", "N", start, start + 1)) == expected
    )


@pytest.mark.parametrize(
    ("machine", "expected"),
    [
        (Machine("M"), ["blocked a1"]),
        (Machine("M", downtime=[Downtime(0, 10**9)]), ["blocked a1"]),
        (Machine("M", calendar=Shifts(10, ((0, 2), (8, 10)))), ["blocked a1"]),
        (Machine("M", calendar=Shifts(10, ((0, 3), (5, 8)))), []),
        (Machine("M", calendar=Shifts(10, ())), []),
        (Machine("M", downtime=[Downtime(100)]), []),
    ],
)
def test_blocked_work_needs_a_reason(machine, expected):
    assert found(Shop([job("a", on(M=4, interruptible=False))], [machine]), blocked("a1")) == expected


def test_one_usable_machine_is_enough_to_unblock():
    shop = Shop([job("a", on(M=1, N=9))], [Machine("M", downtime=[Downtime(0)]), Machine("N")])
    assert found(shop, blocked("a1")) == ["blocked a1"]


def test_what_waits_for_blocked_work_is_blocked_too():
    jobs = [job("a", on(M=1), on(N=1)), job("b", on(N=1, after=["a"]))]
    shop = Shop(jobs, [Machine("M", downtime=[Downtime(0)]), Machine("N")])
    assert found(shop, blocked("a1"), blocked("a2"), blocked("b1")) == []
    assert found(shop, blocked("a1"), blocked("a2"), row("b1", "N", 0, 1)) == ["blocked b1"]
    assert found(shop, blocked("a1"), row("a2", "N", 0, 1), blocked("b1")) == ["blocked a2"]


def test_messages_spell_instants_as_the_caller_asks():
    shop = Shop([job("a", on(M=3), release=9)])
    (violation,) = verify(shop, [row("a1", "M", 8, 11)], time_text="{:02}:00".format)
    message = "Job a operation 1 starts at 08:00, before its release at 09:00."
    assert violation == Violation("release", message, "a", "1")
    assert str(violation) == message
