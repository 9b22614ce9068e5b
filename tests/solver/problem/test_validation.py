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
    Resource,
    Shifts,
    Shop,
    ShopError,
    dispatch,
    repair,
    solve,
)
from fjsp_solver.problem.validation import validate
from tests.support.shops import ALL_RULES, NEW_RULES, mutated, random_shop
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


def one_step(machine=None, resource=None, **step):
    resources = [Resource("R", **{"groups": ["G"]} | (resource or {}))]
    return Shop([job("a", on(**{"A": 1} | step))], [Machine("A", **machine or {})], resources=resources)


BAD_SHOPS |= {
    "operation 1: `needs` names the unknown resource or group X": one_step(needs=["R", "X"]),
    "`setup_needs` names the unknown resource or group X": one_step(setup_needs={"X": 1}),
    "machine A: `needs` names the unknown": one_step({"needs": ["X"]}),
    "`by` names the unknown resource or group X": one_step(by={"A": {"X": 1}}),
    "`by` must give the ticks": one_step(by={"A": {}}),
    "`by`: -1 is not": one_step(by={"A": {"G": -1}}),
    "`by` names the machine B": one_step(by={"B": {"G": 1}}),
    "`setup` names the machine B": one_step(setup={"B": 1}),
    "`setup`: 1.5 is not": one_step(setup=1.5),
    "`fixed_durations` names the machine B": one_step(fixed_durations={"B": 1}),
    "`needs` must be a list": one_step(needs="R"),
    "`groups` must be a list": one_step(resource={"groups": "G"}),
    "count of G .* not 0": one_step(needs={"G": 0}),
    "count of G .* not 1.5": one_step(needs={"G": 1.5}),
    "count of G .* not 101": one_step(needs=["G"] * 101),
    "resource R is listed 2 times": Shop(ONE, resources=[Resource("R")] * 2),
    "resource A has the id of a machine": Shop(ONE, resources=[Resource("A")]),
    "resource R has the name of a group": one_step(resource={"groups": ["R"]}),
    "downtime of resource R ends before": one_step(resource={"downtime": [Downtime(5, 4)]}),
    "resource R: the capacity .* not 0": one_step(resource={"capacity": 0}),
    "machine A: the capacity .* not 2.5": one_step({"capacity": 2.5}),
    **{
        f"efficiency .* not {bad}": one_step({"efficiency": bad}) for bad in (0, -1, 1e-9, math.inf, math.nan)
    },
    "`transfer_quantity` must be .* not 0": one_step(transfer_quantity=0),
    "`quantity` must be .* not nan": one_step(quantity=math.nan, transfer_quantity=1),
    "operation 1: 0.5 is not a whole number of ticks within": one_step(release=0.5),
    f"adds up to {2 * MAX_TICKS}": one_step({"efficiency": 0.5}, A=MAX_TICKS),
    f"adds up to {MAX_TICKS + 2}": one_step(setup=2, by={"A": {"R": MAX_TICKS}}),
    "follows the unknown operation 9": one_step(follows=["9"]),
    "follow each other: 1 -> 2 -> 1": Shop([job("a", on(A=1, follows=["2"]), on(A=1))]),
    "pin .* names the unknown resource X": Shop(ONE, pins=[Pin("a", "1", resources=["X"])]),
    "the place must be": Shop(ONE, frozen=[Frozen("a", "1", "A", 0, place=-1)]),
}


def test_what_is_only_unusual_is_accepted():
    shops = [random_shop(seed, rules=ALL_RULES | NEW_RULES) for seed in range(50)]
    shops += [mutated(shop, seed) for seed, shop in enumerate(shops)]
    shops.append(one_step({"capacity": 10**30}, {"capacity": None}, needs={"G": 100}, quantity=0))
    shops.append(Shop(ONE, progress=[Progress("a", "1", "running", "A", 0, resources=["gone"])]))
    assert [validate(shop) for shop in shops] == [None] * len(shops)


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
