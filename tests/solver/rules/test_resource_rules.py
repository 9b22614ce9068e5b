"""Operators, setters and tools, each rule in a shop small enough to solve by hand."""

import pytest

from fjsp_solver import Downtime, Frozen, Machine, Pin, Progress, Resource, Shifts, Shop, repair
from tests.support.solving import both_algorithms, solved
from tests.support.tiny import by_name, job, on, places, row

pytestmark = both_algorithms

PEOPLE = [Resource("P", groups=["all"]), Resource("Q", groups=["all"])]
EARLY, LATE = Shifts(20, ((0, 10),)), Shifts(20, ((10, 20),))


def shop_of(*steps, machines=(), resources=PEOPLE, **options):
    """Each step is a job of its own: a, b and so on."""
    jobs = [job(name, step) for name, step in zip("abcdef", steps, strict=False)]
    return Shop(jobs, machines, resources=resources, **options)


def staffed(result):
    return {
        name: (each.start, each.end, "".join(each.resources))
        for name, each in by_name(result.schedule).items()
    }


@pytest.mark.parametrize(("people", "makespan"), [(1, 18), (2, 12), (3, 6)])
def test_machines_share_their_operators(algorithm, people, makespan):
    resources = [Resource(name, groups=["all"]) for name in "PQR"[:people]]
    machines = [Machine(name, needs=["all"]) for name in "ABC"]
    shop = shop_of(on(A=6), on(B=6), on(C=6), machines=machines, resources=resources)
    assert solved(shop, algorithm).makespan == makespan


@pytest.mark.parametrize(("capacity", "makespan"), [(2, 9), (3, 5), (None, 5), (10**12, 5)])
def test_a_count_takes_as_many_units(algorithm, capacity, makespan):
    shop = shop_of(
        on(A=5, needs={"T": 2}), on(B=4, needs=["T"]), resources=[Resource("T", capacity=capacity)]
    )
    result = solved(shop, algorithm)
    assert (result.makespan, by_name(result.schedule)["a1"].resources) == (makespan, ("T", "T"))


def test_a_group_leaves_the_one_who_is_needed_by_name(algorithm):
    assert staffed(solved(shop_of(on(A=5, needs=["all", "P"])), algorithm)) == {"a1": (0, 5, "PQ")}
    shop = shop_of(on(A=5, needs=["all"]), on(B=5, needs=["P"]))
    assert staffed(solved(shop, algorithm)) == {"a1": (0, 5, "Q"), "b1": (0, 5, "P")}


def test_who_does_it_decides_the_time(algorithm):
    shop = shop_of(on(A=1, by={"A": {"P": 10, "all": 14}}), on(B=1, by={"B": {"P": 10, "Q": 30}}))
    assert staffed(solved(shop, algorithm)) == {"a1": (0, 14, "Q"), "b1": (0, 10, "P")}


def test_of_equal_plans_the_one_with_the_faster_operator_wins(algorithm):
    shop = shop_of(on(A=1, by={"A": {"P": 9, "Q": 3}}), on(B=20))
    assert staffed(solved(shop, algorithm))["a1"] == (0, 3, "Q")


def test_work_holds_its_tool_while_its_operator_is_away(algorithm):
    jobs = [job("a", on(A=5, needs=["T", "P"]), due=0, weight=100), job("b", on(B=50, needs=["T"]), due=0)]
    shop = Shop(jobs, resources=[Resource("P", downtime=[Downtime(2, 12)]), Resource("T")])
    assert staffed(solved(shop, algorithm)) == {"a1": (0, 15, "PT"), "b1": (15, 65, "T")}


@pytest.mark.parametrize(("interruptible", "run"), [(True, (8, 27)), (False, (26, 29))])
def test_work_needs_machine_and_operator_open_together(algorithm, interruptible, run):
    step, resources = (
        on(A=3, needs=["P"], interruptible=interruptible),
        [Resource("P", calendar=Shifts(20, ((6, 15),)))],
    )
    shop = shop_of(step, machines=[Machine("A", calendar=EARLY)], resources=resources, now=8)
    assert places(solved(shop, algorithm).schedule) == {"a1": ("A", *run)}


def test_each_shift_has_its_operator(algorithm):
    resources = [Resource("P", groups=["all"], calendar=LATE), Resource("Q", groups=["all"], calendar=EARLY)]
    shop = Shop([job("a", on(A=10), on(A=10))], [Machine("A", needs=["all"])], resources=resources)
    assert staffed(solved(shop, algorithm)) == {"a1": (0, 10, "Q"), "a2": (10, 20, "P")}


def test_an_operator_does_the_setup_too(algorithm):
    result = solved(shop_of(on(A=5, setup=3, needs=["P"]), on(B=5, setup=3, needs=["P"])), algorithm)
    assert (result.makespan, {each.setup_resources for each in result.schedule}) == (16, {("P",)})


def test_one_setter_starts_the_longer_work_first(algorithm):
    machines = [Machine(name, setup_needs=["P"]) for name in "AB"]
    rows = by_name(
        solved(shop_of(on(A=10, setup=3), on(B=20, setup=3), machines=machines), algorithm).schedule
    )
    assert [(rows[name].setup_start, rows[name].end) for name in ("b1", "a1")] == [(0, 23), (3, 16)]


def test_a_setter_may_set_up_long_before_the_work(algorithm):
    setter = Resource("P", downtime=[Downtime(3, 50)])
    result = solved(shop_of(on(A=5, setup=3, setup_needs=["P"], release=20), resources=[setter]), algorithm)
    assert [(each.setup_start, each.start, each.setup_resources) for each in result.schedule] == [
        (0, 20, ("P",))
    ]


def test_between_jobs_a_setter_need_not_keep_the_order_of_the_work(algorithm):
    steps = on(A=1, setup=2, setup_needs=["P"]), on(B=1, setup=4, setup_needs=["P"], release=7)
    machines = [Machine("A", downtime=[Downtime(0, 4)]), Machine("B")]
    rows = by_name(solved(shop_of(*steps, machines=machines), algorithm).schedule)
    assert [(rows[name].setup_start, rows[name].start) for name in ("a1", "b1")] == [(4, 6), (0, 7)]


def test_without_a_setup_no_setter_is_waited_for(algorithm):
    machines, setter = [Machine("A", family="x", setup_needs=["P"])], Resource("P", calendar=LATE)
    shop = shop_of(on(A=5, setup=3, family="x"), machines=machines, resources=[setter])
    assert solved(shop, algorithm).makespan == 5


@pytest.mark.parametrize(
    ("step", "options"),
    [
        ({"needs": {"TOOL": 2}}, {}),
        ({"needs": ["TOOL"]}, {"downtime": [Downtime(0)]}),
        ({"needs": ["TOOL"]}, {"calendar": LATE}),
        ({"needs": ["TOOL"], "interruptible": False}, {"calendar": Shifts(20, ((8, 18),))}),
        ({"setup": 1, "setup_needs": ["TOOL"]}, {"calendar": LATE}),
    ],
)
def test_work_whose_needs_cannot_be_met_is_blocked_with_the_reason(algorithm, step, options):
    jobs = [job("a", on(A=5, **step), on(A=1)), job("b", on(A=2))]
    result = solved(
        Shop(jobs, [Machine("A", calendar=EARLY)], resources=[Resource("TOOL", **options)]), algorithm
    )
    assert places(result.schedule) == {"b1": ("A", 0, 2), "a1": (None,) * 3, "a2": (None,) * 3}
    assert any("TOOL" in warning for warning in result.warnings)


def test_an_operator_who_leaves_for_good_does_what_fits_before(algorithm):
    shop = shop_of(on(A=5, needs=["P"]), resources=[Resource("P", downtime=[Downtime(5)])])
    assert staffed(solved(shop, algorithm)) == {"a1": (0, 5, "P")}


def test_a_pin_chooses_the_operator_or_the_setter(algorithm):
    steps = on(A=1, by={"A": {"P": 2, "Q": 9}}), on(B=1, setup=1, setup_needs=["all"])
    result = solved(shop_of(*steps, pins=[Pin(name, "1", resources=["Q"]) for name in "ab"]), algorithm)
    rows = by_name(result.schedule)
    assert (rows["a1"].resources, rows["b1"].setup_resources, result.makespan) == (("Q",), ("Q",), 10)
    assert not result.released


def test_a_pinned_start_keeps_its_operator_free(algorithm):
    shop = shop_of(on(A=5, needs=["P"]), on(B=5, needs=["P"]), pins=[Pin("b", "1", start=3)])
    assert staffed(solved(shop, algorithm)) == {"b1": (3, 8, "P"), "a1": (8, 13, "P")}


def test_a_pin_to_somebody_who_has_left_is_let_go(algorithm):
    resources = [Resource("P", groups=["all"], downtime=[Downtime(0)]), PEOPLE[1]]
    shop = shop_of(on(A=5, needs=["all"]), resources=resources, pins=[Pin("a", "1", resources=["P"])])
    result = solved(shop, algorithm)
    assert (staffed(result), result.released) == ({"a1": (0, 5, "Q")}, {("a", "1")})


@pytest.mark.parametrize("reported", [["P"], ["P", "gone"], []])
def test_running_work_holds_its_operator_whether_reported_or_guessed(algorithm, reported):
    progress = [Progress("a", "1", "running", "A", 0, resources=reported)]
    shop = shop_of(on(A=5, needs=["P"]), on(B=1, needs=["P"]), progress=progress, now=2)
    assert staffed(solved(shop, algorithm)) == {"a1": (0, 5, "P"), "b1": (5, 6, "P")}


@pytest.mark.parametrize(("back", "run"), [(9, (0, 11, "P")), (None, (2, 7, "Q"))])
def test_running_work_waits_for_its_operator_or_starts_over(algorithm, back, run):
    resources = [Resource("P", groups=["all"], downtime=[Downtime(3, back)]), PEOPLE[1]]
    progress = [Progress("a", "1", "running", "A", 0, resources=["P"])]
    shop = shop_of(on(A=5, needs=["all"]), resources=resources, progress=progress, now=2)
    assert staffed(solved(shop, algorithm)) == {"a1": run}


@pytest.mark.parametrize(
    ("frozen", "start"), [([], 5), ([Frozen("a", "1", "A", 3, setup_resources=["P"])], 3)]
)
def test_a_setters_reported_setup_goes_on_if_it_is_frozen(algorithm, frozen, start):
    progress = [Progress("a", "1", "setup", "A", 0)]
    shop = shop_of(on(A=5, setup=3, setup_needs=["P"]), progress=progress, frozen=frozen, now=2)
    assert solved(shop, algorithm).schedule[0].start == start


def test_frozen_work_keeps_its_operator_and_its_turn_with_them(algorithm):
    shop = shop_of(
        on(A=5, needs=["all"]), on(B=1, needs=["Q"]), frozen=[Frozen("a", "1", "A", 2, resources=["Q"])]
    )
    assert staffed(solved(shop, algorithm)) == {"a1": (2, 7, "Q"), "b1": (7, 8, "Q")}


def test_frozen_work_thaws_if_its_resources_no_longer_meet_its_needs(algorithm):
    result = solved(
        shop_of(on(A=5, needs=["P"]), frozen=[Frozen("a", "1", "A", 2, resources=["Q"])]), algorithm
    )
    assert (staffed(result), result.released) == ({"a1": (0, 5, "P")}, {("a", "1")})


@pytest.mark.parametrize(("first", "second"), ["PQ", "QP"])
def test_operators_are_kept_when_a_change_gains_nothing(algorithm, first, second):
    shop = shop_of(on(A=5, needs=["all"]), on(B=5, needs=["all"]))
    before = [row("a1", "A", 0, 5, held=first), row("b1", "B", 0, 5, held=second)]
    kept = {"a1": (0, 5, first), "b1": (0, 5, second)}
    assert staffed(solved(shop, algorithm, warm_start=before, stability=0.0)) == kept
    assert staffed(repair(shop, before)) == kept


@pytest.mark.parametrize(("stability", "run"), [(0.2, (0, 100, "P")), (0.01, (0, 95, "Q"))])
def test_another_operator_is_a_change_that_must_pay(algorithm, stability, run):
    shop, before = shop_of(on(A=1, by={"A": {"P": 100, "Q": 95}})), [row("a1", "A", 0, 100, held="P")]
    assert staffed(solved(shop, algorithm, warm_start=before, stability=stability)) == {"a1": run}
