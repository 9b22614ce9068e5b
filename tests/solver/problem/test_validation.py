import math

import pytest

from fjsp_solver import (
    MAX_TICKS,
    Downtime,
    Frozen,
    Job,
    Machine,
    Pin,
    Progress,
    Shifts,
    Shop,
    ShopError,
    dispatch,
    repair,
    solve,
)
from tests.support.tiny import job, on

ONE = [job("a", on(A=1))]
BAD_SHOPS = {
    "unknown objective 'speed'": Shop(ONE, objective="speed"),
    "job a is listed 2 times": Shop(ONE * 2),
    "machine A is listed 2 times": Shop(ONE, [Machine("A")] * 2),
    "operation 1 is listed 2 times": Shop([Job("a", ONE[0].operations * 2)]),
    "job a has no operations": Shop([job("a")]),
    "operation 1 names no machine": Shop([job("a", on())]),
    "unknown machine A": Shop(ONE, [Machine("B")]),
    "operation 1: -1 is not": Shop([job("a", on(A=-1))]),
    "operation 1: 1.5 is not": Shop([job("a", on(A=1.5))]),
    "operation 1: -2 is not": Shop([job("a", on(A=1, lag=-2))]),
    "job a: .* whole number": Shop([job("a", on(A=1), due=MAX_TICKS + 1)]),
    "now and origin": Shop(ONE, now=0.5),
    "job a: the weight": Shop([job("a", on(A=1), weight=-1)]),
    "job b: the weight": Shop([job("b", on(A=1), weight=math.nan)]),
    "job c: the weight": Shop([job("c", on(A=1), weight=1e308)]),
    "job d: the weight": Shop([job("d", on(A=1), weight="2")]),
    "now and origin: None": Shop(ONE, now=None),
    "downtime of machine A: None": Shop(ONE, [Machine("A", downtime=[Downtime(None)])]),
    "not 'finished'": Shop(ONE, progress=[Progress("a", "1", "finished", "A", 0, end=1)]),
    "the work adds up": Shop([job("a", on(A=MAX_TICKS), on(A=1))]),
    "would end after": Shop(ONE, now=MAX_TICKS),
    "unknown job z": Shop([job("a", on(A=1, after=["z"]))]),
    "must be a list": Shop([*ONE, job("b", on(A=1, after="a"))]),
    "wait for each other": Shop([job("a", on(A=1, after=["b"])), job("b", on(A=1, after=["a"]))]),
    "a -> a": Shop([job("a", on(A=1, after=["a"]))]),
    "ends before it starts": Shop(ONE, [Machine("A", downtime=[Downtime(5, 4)])]),
    "setups of machine A": Shop(ONE, [Machine("A", setups={("x", "y"): -1})]),
    "pin for job a, operation 2": Shop(ONE, pins=[Pin("a", "2", start=0)]),
    "frozen work for job z": Shop(ONE, frozen=[Frozen("z", "1", "A", 0)]),
    "pin for .* listed 2 times": Shop(ONE, pins=[Pin("a", "1", start=0)] * 2),
    "done work needs an end": Shop(ONE, progress=[Progress("a", "1", "done", "A", 0)]),
    "progress .* -3 is not": Shop(ONE, progress=[Progress("a", "1", "running", "A", 0, remaining=-3)]),
}


@pytest.mark.parametrize("message", BAD_SHOPS)
def test_a_contradictory_shop_is_refused_with_its_cause(message):
    for plan in (solve, repair, lambda shop: dispatch(shop, "spt")):
        with pytest.raises(ShopError, match=message):
            plan(BAD_SHOPS[message])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("time_limit", -1),
        ("time_limit", math.nan),
        ("iterations", -1),
        ("iterations", 1.5),
        ("workers", 0),
        ("workers", 2.0),
        ("stability", -0.1),
    ],
)
def test_an_impossible_argument_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        solve(Shop(ONE), **{name: value})


def test_an_unknown_rule_is_answered_with_the_known_ones():
    with pytest.raises(ValueError, match="spt, edd, atc, mwkr"):
        dispatch(Shop(ONE), "fifo")


@pytest.mark.parametrize(
    ("period", "shifts"), [(0, ()), (9, ((3, 3),)), (9, ((5, 10),)), (9, ((0, 5), (4, 6)))]
)
def test_impossible_shifts_are_refused(period, shifts):
    with pytest.raises(ValueError, match="shifts must"):
        Shifts(period, shifts)
