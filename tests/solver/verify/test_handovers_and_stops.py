"""Segments of open work and of setups. Ann works from 0 to 8, Bob from 8 to 16, and Cy always."""

from dataclasses import replace

import pytest

from fjsp_solver import MAX_TICKS, Downtime, Frozen, Machine, Pin, Resource, Shifts, Shop
from tests.support.tiny import job, on, row
from tests.support.verdicts import found, parts, split

EARLY, LATE = Shifts(24, ((0, 8),)), Shifts(24, ((8, 16),))


def shop_of(*steps, machine=None, away=None, handover=2, **options):
    def resource(name, kind="operator", groups=("crew",), calendar=None):
        downtime = (away or {}).get(name, ())
        return Resource(name, groups=groups, calendar=calendar, kind=kind, downtime=downtime)

    resources = [
        resource("ann", calendar=EARLY),
        resource("bob", calendar=LATE),
        resource("cy"),
        resource("dee"),
        resource("post", None),
        resource("guard", groups=()),
        resource("die", "tool", ["dies"]),
        resource("spare", "tool", ["dies"]),
    ]
    jobs = [job(name, step) for name, step in zip("ab", steps, strict=False)]
    return Shop(
        jobs, [machine or Machine("M"), Machine("N")], resources=resources, handover=handover, **options
    )


LONG, SHORT = on(M=10, needs=["crew"]), on(N=2, needs=["crew"])


@pytest.mark.parametrize(
    ("work", "faults"),
    [
        ("0-8 ann, 8-10 bob", []),
        ("0-26 ann", []),
        ("0-8 ann, 11-13 bob", []),
        ("0-11 ann, 11-13 bob", []),
        ("0-8 ann, 24-26 ann", []),
        ("7-8 ann, 8-16 bob, 24-25 ann", []),
        ("0-8 ann, 8-9 bob", ["duration a1"]),
        ("0-8 ann, 8-11 bob", ["duration a1"]),
        ("0-8 ann, 7-9 cy", ["malformed a1"]),
        ("0-7 ann, 7-10 cy", ["resource a1"]),
        ("0-7 ann, 8-11 bob", ["interrupted a1"]),
        ("0-8 ann, 8-9 bob, 9-10 cy", ["resource a1"]),
        ("0-8 ann, 8-10 guard", ["resource a1"]),
        ("0-8 ann, 8-10 bob cy", ["resource a1"]),
        ("0-8 ann, 8-10 post", ["resource a1"]),
        ("0-4 cy, 6-12 cy", ["interrupted a1"]),
        ("8-9 ann, 9-19 cy", ["calendar a1"]),
    ],
)
def test_work_changes_hands_only_when_its_operator_leaves(work, faults):
    assert found(shop_of(LONG), split("a1", "M", work)) == faults


@pytest.mark.parametrize("change", [{"start": 1}, {"end": 11}, {"resources": ("bob",)}])
def test_segments_must_agree_with_their_row(change):
    assert found(shop_of(LONG), split("a1", "M", "0-8 ann, 8-10 bob", **change)) == ["malformed a1"]


@pytest.mark.parametrize(
    ("of_shop", "own", "back", "is_valid"),
    [
        (2, None, 6, True),
        (3, None, 6, False),
        (0, None, 5, True),
        (None, None, None, False),
        (None, 2, 6, True),
        (2, MAX_TICKS, None, False),
        (MAX_TICKS - 1, None, None, True),
    ],
)
def test_an_absence_must_last_for_the_handover_time(of_shop, own, back, is_valid):
    shop = shop_of(replace(LONG, handover=own), away={"cy": [Downtime(4, back)]}, handover=of_shop)
    assert found(shop, split("a1", "M", "0-4 cy, 4-10 dee")) == ([] if is_valid else ["resource a1"])


def test_a_resource_without_a_kind_hands_nothing_over():
    shop = shop_of(LONG, away={"post": [Downtime(4, 50)]})
    assert found(shop, split("a1", "M", "0-4 post, 4-10 cy")) == ["resource a1"]


def test_each_need_is_handed_over_by_itself():
    shop = shop_of(on(M=10, needs={"crew": 2}))
    assert found(shop, split("a1", "M", "0-8 ann cy, 8-10 bob cy")) == []
    assert found(shop, split("a1", "M", "0-8 ann cy, 8-10 bob dee")) == ["resource a1"]
    assert found(shop, split("a1", "M", "0-8 ann cy, 8-10 cy cy")) == ["capacity a1"]


def test_who_carries_on_must_be_free():
    shop, other = shop_of(LONG, SHORT), split("b1", "N", "8-10 bob")
    assert found(shop, split("a1", "M", "0-8 ann, 10-12 bob"), other) == []
    assert found(shop, split("a1", "M", "0-8 ann, 9-11 bob"), other) == ["capacity a1"]


def test_work_that_may_not_pause_is_handed_over_only_without_one():
    shop = shop_of(replace(LONG, interruptible=False))
    assert found(shop, split("a1", "M", "0-8 ann, 8-10 bob")) == []
    assert found(shop, split("a1", "M", "0-8 ann, 9-11 bob")) == ["interrupted a1"]
    assert found(shop, split("a1", "M", "0-9 ann, 9-11 bob")) == ["interrupted a1"]


@pytest.mark.parametrize(("end", "is_valid"), [(10, False), (11, True), (12, True), (13, False)])
def test_the_rest_takes_the_new_operators_time(end, is_valid):
    shop = shop_of(on(M=10, by={"M": {"ann": 10, "bob": 13}}))
    assert found(shop, split("a1", "M", f"0-8 ann, 8-{end} bob")) == ([] if is_valid else ["duration a1"])


def test_a_long_stop_frees_the_operator_but_not_the_machine_or_tool():
    stopped = split("a1", "M", "0-4 cy die, 9-15 cy die")
    for cause in ({"machine": Machine("M", downtime=[Downtime(4, 9)])}, {"away": {"die": [Downtime(4, 9)]}}):
        shop = shop_of(on(M=10, needs=["crew", "dies"]), SHORT, **cause)
        between = split("b1", "N", "4-6 cy")
        assert found(shop, stopped, between) == []
        assert found(shop, split("a1", "M", "0-4 cy die, 12-18 dee die"), between) == []
        assert found(shop, split("a1", "M", "0-15 cy die"), between) == ["capacity b1"]
        assert found(shop, split("a1", "M", "0-4 cy die, 9-15 cy spare"), between) == ["resource a1"]
        assert found(replace(shop, handover=6), stopped, between) == ["interrupted a1"]
    shop = shop_of(on(M=10, needs=["crew", "die"]), on(M=2, N=2, needs=["dies"]))
    waiting = split("a1", "M", "0-8 ann die, 12-14 bob die")
    assert found(shop, waiting, split("b1", "N", "9-11 spare")) == []
    assert found(shop, waiting, split("b1", "N", "9-11 die")) == ["capacity b1"]
    assert found(shop, waiting, split("b1", "M", "9-11 spare")) == ["overlap b1"]


@pytest.mark.parametrize(
    ("setup", "work", "faults"),
    [
        ("6-8 ann, 8-10 bob", "10-12 bob", []),
        ("4-8 ann", "8-10 bob", []),
        ("4-8 ann", "12-14 cy", []),
        ("3-7 ann", "7-9 cy", []),
        ("3-7 post", "7-9 cy", ["resource a1"]),
        ("6-8 ann, 8-9 bob", "9-11 bob", ["setup a1"]),
        ("5-7 ann, 7-9 cy", "9-11 cy", ["resource a1"]),
        ("6-8 ann, 8-10 guard", "10-12 bob", ["resource a1"]),
        ("6-8 ann, 8-10 bob", "9-11 bob", ["malformed a1"]),
    ],
)
def test_a_setup_is_handed_over_like_work(setup, work, faults):
    assert found(shop_of(on(M=2, setup=4, needs=["crew"])), split("a1", "M", work, setup)) == faults


def test_an_operator_stays_between_a_setup_and_its_work_unless_segments_free_him():
    shop, other = shop_of(on(M=2, setup=4, needs=["crew"]), SHORT), split("b1", "N", "4-6 cy")
    assert found(shop, split("a1", "M", "6-8 cy", "0-4 cy"), other) == []
    assert found(shop, split("a1", "M", "6-8 cy", setup_start=0), other) == ["capacity b1"]
    never = replace(shop, handover=None)
    assert found(never, split("a1", "M", "6-8 cy", "0-4 cy"), other) == ["capacity b1"]
    assert found(never, split("a1", "M", "6-8 cy", "0-4 dee"), other) == ["resource a1"]


@pytest.mark.parametrize("capacity", [1, 2, None])
def test_setters_hand_over_and_are_held_only_in_their_segments(capacity):
    shop = shop_of(on(M=2, setup=4), SHORT, machine=Machine("M", setup_needs=["crew"], capacity=capacity))
    handed = split("a1", "M", "12-14", "6-8 ann, 10-12 bob")
    assert found(shop, handed, split("b1", "N", "8-10 bob")) == []
    assert found(shop, handed, split("b1", "N", "11-13 bob")) == ["capacity b1"]
    assert found(
        shop, replace(handed, setup_segments=parts("6-8 ann, 11-12 bob")), split("b1", "N", "0-2 cy")
    ) == ["setup a1"]


def test_a_pin_fixes_who_starts():
    shop = shop_of(LONG, pins=[Pin("a", "1", resources=["bob"])])
    assert found(shop, split("a1", "M", "8-16 bob, 16-18 cy")) == []
    assert found(shop, split("a1", "M", "0-8 ann, 8-10 bob")) == ["pin a1"]


def test_frozen_work_may_stay_with_the_operator_who_took_its_setup_over():
    step, frozen = replace(LONG, setup=4), [Frozen("a", "1", "M", 4, resources=["cy"])]
    shop = shop_of(step, frozen=frozen, away={"ann": [Downtime(2, 99)]})
    assert "frozen a1" not in found(shop, split("a1", "M", "4-14 dee", "0-2 ann, 2-4 dee"))
    assert "frozen a1" in found(shop, split("a1", "M", "4-14 dee", "0-4 dee"))


def test_frozen_work_goes_to_another_operator_only_if_its_own_is_away():
    frozen, other = [Frozen("a", "1", "M", 3, resources=["cy"])], row("a1", "M", 3, 13, held=["dee"])
    assert found(shop_of(LONG, frozen=frozen, away={"cy": [Downtime(2, 9)]}), other) == []
    assert found(shop_of(LONG, frozen=frozen, away={"cy": [Downtime(3, 4)]}), other) == ["frozen a1"]
    assert found(shop_of(LONG, frozen=frozen), other) == ["frozen a1"]
