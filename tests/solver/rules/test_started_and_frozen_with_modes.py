"""Where started and frozen work meets setters, unlimited places and lots."""

import pytest

from fjsp_solver import Downtime, Frozen, Machine, Pin, Progress, Resource, Shop, repair
from tests.support.tiny import by_name, job, on
from tests.support.verdicts import assert_sound

LOTS = {"quantity": 20, "transfer_quantity": 5}
SET_UP = {"setup": 10, "setup_needs": ["S"]}
BY_S = {"setup_resources": ["S"]}


def repaired(*jobs, **options):
    shop = Shop(jobs, **{"resources": [Resource("S")], **options})
    assert_sound(shop, result := repair(shop))
    return by_name(result.schedule)


@pytest.mark.parametrize(
    ("since", "downtime"),
    [([Progress("b", "1", "running", "B", 10, resources=["S"])], []), ([], [Downtime(12)])],
)
def test_a_finished_setup_stays_done_wherever_its_setter_has_gone(since, downtime):
    rows = repaired(
        job("a", on(A=5, **SET_UP), release=30),
        job("b", on(B=50, needs=["S"])),
        resources=[Resource("S", downtime=downtime)],
        now=15,
        progress=[Progress("a", "1", "setup", "A", 0, **BY_S), *since],
        frozen=[Frozen("a", "1", "A", 30, **BY_S)],
    )
    assert (rows["a1"].setup_start, rows["a1"].start) == (0, 30)


def test_a_setter_goes_on_with_the_second_of_two_reported_setups():
    rows = repaired(
        job("a", on(A=5, **SET_UP), release=30),
        job("b", on(B=5, **SET_UP)),
        now=15,
        progress=[Progress("a", "1", "setup", "A", 0, **BY_S), Progress("b", "1", "setup", "B", 10, **BY_S)],
        frozen=[Frozen("a", "1", "A", 30, **BY_S), Frozen("b", "1", "B", 20, **BY_S)],
    )
    assert (rows["b1"].setup_start, rows["b1"].start) == (10, 20)


def test_each_frozen_setup_on_an_unlimited_machine_goes_on():
    rows = repaired(
        *(job(name, on(A=5, setup=10)) for name in "ab"),
        machines=[Machine("A", capacity=None)],
        now=6,
        progress=[Progress(name, "1", "setup", "A", 0) for name in "ab"],
        frozen=[Frozen(name, "1", "A", 10) for name in "ab"],
    )
    assert [row.start for row in rows.values()] == [10, 10]


def test_frozen_work_thaws_if_its_setter_no_longer_qualifies():
    frozen = Frozen("a", "1", "A", 10, setup_resources=["T"])
    row = repaired(job("a", on(A=5, **SET_UP)), resources=[Resource("S"), Resource("T")], frozen=[frozen])[
        "a1"
    ]
    assert (row.status, row.setup_resources) == ("planned", ("S",))


def test_a_resource_that_the_work_can_use_is_never_pinned_to_the_setup():
    row = repaired(job("a", on(A=5, needs=["S"], **SET_UP)), pins=[Pin("a", "1", resources=["S", "S"])])["a1"]
    assert row.status == "planned"


def test_lots_are_handed_on_through_running_work_no_sooner_than_it_gets_them():
    progress = [Progress("a", "1", "running", "A", 0, remaining=100), Progress("a", "2", "running", "B", 40)]
    rows = repaired(job("a", on(A=100, **LOTS), on(B=60, **LOTS), on(C=20)), now=50, progress=progress)
    assert (rows["a2"].end, rows["a3"].start) == (165, 150)


def test_a_guess_never_makes_running_work_start_over():
    rows = repaired(
        job("a", on(A=20, needs=["S"])),
        resources=[Resource("S", downtime=[Downtime(12)])],
        now=5,
        progress=[Progress("a", "1", "running", "A", 0)],
    )
    assert (rows["a1"].status, rows["a1"].end, rows["a1"].resources) == ("running", 20, ())


def test_setup_needs_that_cannot_be_met_block_only_work_that_has_a_setup():
    machine = Machine("A", family="x", default_setup=3, setup_needs={"S": 2})
    rows = repaired(job("a", on(A=5, family="y")), job("b", on(A=5, family="x")), machines=[machine])
    assert (rows["a1"].status, rows["b1"].status) == ("blocked", "planned")


def test_a_setter_stays_pinned_to_work_that_has_no_setup():
    rows = repaired(job("a", on(A=5, setup_needs=["S"])), pins=[Pin("a", "1", resources=["S"])])
    assert rows["a1"].status == "pinned"
