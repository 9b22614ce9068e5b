from dataclasses import replace

import pytest

from fjsp_solver import Downtime, Frozen, Machine, Pin, Progress, Resource, Shifts, Shop, verify
from tests.support.tiny import blocked, job, on, row
from tests.support.verdicts import found

PEOPLE = [Resource("P", groups=["all", "few"]), Resource("Q", groups=["all"])]
EARLY, LATE = Shifts(20, ((0, 10),)), Shifts(20, ((10, 20),))


def shop_of(*steps, machines=(), resources=PEOPLE, **options):
    """Each step is a job of its own: a, b and so on."""
    jobs = [job(name, step) for name, step in zip("abcdef", steps, strict=False)]
    return Shop(jobs, machines, resources=resources, **options)


@pytest.mark.parametrize(
    ("needs", "right", "wrong"),
    [
        ((), "", "P"),
        (["P"], "P", "Q"),
        (["all"], "Q", ""),
        (["all"], "P", "X"),
        ({"all": 2}, "PQ", "P"),
        (["all", "few"], "PQ", "QX"),
    ],
)
def test_a_row_lists_one_resource_for_each_need(needs, right, wrong):
    shop = shop_of(on(M=5, needs=needs))
    assert found(shop, row("a1", "M", 0, 5, held=right)) == []
    assert found(shop, row("a1", "M", 0, 5, held=wrong)) == ["resource a1"]


def test_the_needs_of_a_machine_add_up_and_no_unit_fills_two():
    shop = shop_of(on(M=5, needs=["P"]), machines=[Machine("M", needs=["all"])])
    assert found(shop, row("a1", "M", 0, 5, held="PQ")) == []
    assert found(shop, row("a1", "M", 0, 5, held="P")) == ["resource a1"]
    assert found(shop, row("a1", "M", 0, 5, held="PP")) == ["capacity a1"]


@pytest.mark.parametrize(("capacity", "faults"), [(1, "bc"), (2, "c"), (3, ""), (None, ""), (10**30, "")])
def test_a_resource_holds_as_many_as_it_has_units(capacity, faults):
    steps = [on(**{name: 5}, needs=["T"]) for name in "abc"]
    rows = [row(f"{name}1", name, at, at + 5, held="T") for at, name in enumerate("abc")]
    shop = shop_of(*steps, resources=[Resource("T", capacity=capacity)])
    assert found(shop, *rows) == [f"capacity {name}1" for name in faults]


def test_a_clash_names_the_resource_and_its_holder():
    shop = shop_of(on(M=5, needs=["P"]), on(N=5, needs=["P"]))
    [violation] = verify(shop, [row("a1", "M", 0, 5, held="P"), row("b1", "N", 4, 9, held="P")])
    assert str(violation) == "Job b operation 1 takes P at 4, but job a operation 1 holds it until 5."


@pytest.mark.parametrize(("at", "faults"), [(0, []), (2, ["capacity b1"]), (5, [])])
def test_work_of_no_length_may_not_lie_inside_other_work(at, faults):
    shop = shop_of(on(M=5, needs=["P"]), on(N=0, needs=["P"]))
    assert found(shop, row("a1", "M", 0, 5, held="P"), row("b1", "N", at, at, held="P")) == faults


def test_who_does_it_decides_the_time():
    shop = shop_of(on(M=1, by={"M": {"all": 6, "few": 8}}), on(N=1, by={"N": {"all": 6, "P": 2}}))
    assert found(shop, row("a1", "M", 0, 8, held="P"), row("b1", "N", 0, 6, held="Q")) == []
    assert found(shop, row("a1", "M", 0, 6, held="Q"), row("b1", "N", 0, 2, held="P")) == []
    assert found(shop, row("a1", "M", 0, 6, held="P"), row("b1", "N", 0, 1, held="Q")) == [
        "duration a1",
        "duration b1",
    ]


@pytest.mark.parametrize(("other", "ends"), [("all", {2, 4}), ("few", {4})])
def test_any_way_to_match_resources_and_needs_will_do(other, ends):
    shop = shop_of(on(M=1, needs=[other], by={"M": {"P": 2, "Q": 4}}))
    assert {end for end in range(6) if not found(shop, row("a1", "M", 0, end, held="PQ"))} == ends


def test_work_pauses_for_its_resources_and_keeps_them():
    resources = [Resource("P", calendar=EARLY, downtime=[Downtime(20, 22)]), Resource("T")]
    shop = shop_of(on(M=5, needs=["P", "T"]), on(N=1, needs=["T"]), resources=resources)
    first, second = row("a1", "M", 7, 24, held="PT"), row("b1", "N", 24, 25, held="T")
    assert found(shop, first, second) == []
    assert found(shop, replace(first, end=12), second) == ["duration a1"]
    assert found(shop, replace(first, start=12), second) == ["calendar a1"]
    assert found(shop, first, replace(second, start=15, end=16)) == ["capacity b1"]
    unbroken = shop_of(on(M=5, needs=["P", "T"], interruptible=False), resources=resources)
    assert found(unbroken, first) == ["interrupted a1"]


def test_calendars_that_never_overlap_end_the_check():
    machines = [Machine("M", calendar=EARLY, downtime=[Downtime(10**14, 10**15)])]
    shop = shop_of(on(M=5, setup=2, needs=["P"]), machines=machines, resources=[Resource("P", calendar=LATE)])
    assert found(shop, row("a1", "M", 10**13, 10**15, held="P")) == ["calendar a1", "setup a1"]
    assert found(shop, blocked("a1")) == []


def test_a_long_absence_is_not_taken_for_calendars_that_never_overlap():
    away = Resource("P", calendar=Shifts(20, ((5, 15),)), downtime=[Downtime(7, 10**12)])
    shop = shop_of(on(M=5, needs=["P"]), machines=[Machine("M", calendar=EARLY)], resources=[away])
    assert found(shop, row("a1", "M", 5, 10**12 + 8, held="P")) == []


@pytest.mark.parametrize(
    ("options", "second", "could_run"),
    [
        ({"needs": ["all"]}, {"calendar": LATE}, False),
        ({"needs": ["all"]}, {"calendar": Shifts(20, ((7, 12),))}, True),
        ({"needs": ["all"], "interruptible": False}, {"calendar": Shifts(20, ((7, 12),))}, False),
        ({"needs": ["all"]}, {"downtime": [Downtime(50)]}, False),
        ({"needs": {"all": 2}}, {}, False),
        ({"needs": {"all": 2}}, {"capacity": 2}, True),
        ({"setup": 1, "setup_needs": ["P"]}, {}, False),
        ({"setup_needs": ["P"]}, {}, True),
        ({"by": {"M": {"P": 1, "Q": 11}}, "interruptible": False}, {}, False),
        ({"by": {"M": {"P": 11, "Q": 10}}, "interruptible": False}, {}, True),
    ],
)
def test_work_is_blocked_only_if_its_needs_can_never_be_met(options, second, could_run):
    resources = [Resource("P", groups=["all"], calendar=LATE), Resource("Q", groups=["all"], **second)]
    shop = shop_of(on(M=5, **options), machines=[Machine("M", calendar=EARLY)], resources=resources)
    assert found(shop, blocked("a1")) == ["blocked a1"] * could_run


def test_the_resources_of_the_work_are_held_for_its_setup():
    shop = shop_of(on(M=5, needs=["P"]), on(N=5, setup=3, needs=["P"]))
    first = row("a1", "M", 0, 5, held="P")
    assert found(shop, first, row("b1", "N", 8, 13, 5, held="P", setters="P")) == []
    assert found(shop, first, row("b1", "N", 8, 13, held="P")) == []
    assert found(shop, first, row("b1", "N", 7, 12, held="P")) == ["capacity b1"]
    assert found(shop, first, row("b1", "N", 8, 13, 4, held="P")) == ["capacity b1"]
    assert found(shop, first, row("b1", "N", 8, 13, held="P", setters="Q")) == ["resource b1"]


def test_a_setter_is_held_only_until_the_setup_is_done():
    shop = shop_of(on(M=5, setup=3, setup_needs=["P"], needs=["Q"]), on(N=5, needs={"all": 2}))
    second = row("b1", "N", 3, 8, held="PQ")
    assert found(shop, row("a1", "M", 8, 13, 0, held="Q", setters="P"), second) == []
    assert found(shop, row("a1", "M", 8, 13, 1, held="Q", setters="P"), second) == ["capacity b1"]
    assert found(shop, row("a1", "M", 8, 13, held="Q", setters="P"), second) == ["capacity a1"]
    assert found(shop, row("a1", "M", 8, 13, 0, held="Q"), second) == ["resource a1"]


def test_a_setup_advances_only_while_its_setter_is_there():
    shop = shop_of(on(M=5, setup=3, setup_needs=["P"]), resources=[Resource("P", calendar=LATE)])
    assert found(shop, row("a1", "M", 13, 18, setters="P")) == []
    assert found(shop, row("a1", "M", 12, 17, setters="P")) == ["setup a1"]


def test_pinned_resources_are_those_of_the_work_or_else_of_the_setup():
    work = shop_of(on(M=5, needs=["all"]), pins=[Pin("a", "1", resources=["Q"])])
    assert found(work, row("a1", "M", 0, 5, held="Q")) == []
    assert found(work, row("a1", "M", 0, 5, held="P")) == ["pin a1"]
    assert found(work, row("a1", "M", 0, 5, held="P"), released=["a1"]) == []
    setup = shop_of(on(M=5, setup=1, setup_needs=["all"]), pins=work.pins)
    assert found(setup, row("a1", "M", 1, 6, setters="Q")) == []
    assert found(setup, row("a1", "M", 1, 6, setters="P")) == ["pin a1"]
    assert found(shop_of(on(M=5, setup_needs=["all"]), pins=work.pins), row("a1", "M", 0, 5)) == []


def test_running_work_has_and_holds_the_reported_resources_and_a_guess_at_the_rest():
    report = Progress("a", "1", "running", "M", 0, resources=["T", "gone"])
    steps = on(M=1, needs=["T"], by={"M": {"P": 4, "Q": 6}}), on(N=1, needs=["P"])
    shop = shop_of(*steps, resources=[*PEOPLE, Resource("T")], progress=[report], now=2)
    other = row("b1", "N", 2, 3, held="P")
    assert found(shop, row("a1", "M", 0, 6, held="QT"), other) == []
    assert found(shop, row("a1", "M", 0, 4, held="PT"), other) == ["capacity b1"]
    assert found(shop, row("a1", "M", 0, 4, held="QT"), other) == ["progress a1"]
    assert set(found(shop, row("a1", "M", 0, 6, held="Q"), other)) == {"progress a1"}


@pytest.mark.parametrize(("leaves", "faults"), [(4, set()), (5, {"progress a1"})])
def test_running_work_starts_over_if_its_operator_leaves_for_good(leaves, faults):
    resources = [Resource("P", groups=["all"], downtime=[Downtime(leaves)]), PEOPLE[1]]
    progress = [Progress("a", "1", "running", "M", 0, resources=["P"])]
    shop = shop_of(on(M=5, needs=["all"]), resources=resources, progress=progress, now=2)
    assert set(found(shop, row("a1", "M", 2, 7, held="Q"))) == faults


def test_a_reported_setup_that_needs_resources_counts_only_if_it_is_frozen():
    shop = shop_of(on(M=5, setup=3, setup_needs=["P"]), progress=[Progress("a", "1", "setup", "M", 0)], now=2)
    going_on = row("a1", "M", 3, 8, 0, setters="P")
    assert found(shop, going_on) == ["setup a1"]
    assert found(replace(shop, frozen=[Frozen("a", "1", "M", 3, setup_resources=["P"])]), going_on) == []


def test_frozen_work_keeps_its_resources_and_its_window():
    shop = shop_of(on(M=5, needs=["all"]), frozen=[Frozen("a", "1", "M", 3, before=9, resources=["Q"])])
    assert found(shop, row("a1", "M", 8, 13, held="Q")) == []
    for start, held in ((3, "P"), (2, "Q"), (9, "Q")):
        assert found(shop, row("a1", "M", start, start + 5, held=held)) == ["frozen a1"]
