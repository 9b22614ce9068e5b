"""Running work that is handed over, stopped or short of pieces, and the lots of paused work."""

from dataclasses import replace

import pytest

from fjsp_solver import Downtime, Machine, Progress, Resource, Shifts, Shop
from tests.support.tiny import blocked, job, on, row
from tests.support.verdicts import found, parts, split


def running(now, *others, step=None, down=(), ann_away=(), held="ann", **report):
    """Job a has run on M since 0. Ann works from 0 to 8, Bob from 8 to 16, and Cy always."""
    crew = {"groups": ["crew"], "kind": "operator"}
    return Shop(
        [job("a", step or on(M=10, N=10, needs=["crew"])), *others],
        [Machine("M", downtime=down), Machine("N")],
        resources=[
            Resource("ann", calendar=Shifts(24, ((0, 8),)), downtime=ann_away, **crew),
            Resource("bob", calendar=Shifts(24, ((8, 16),)), **crew),
            Resource("cy", **crew),
            Resource("guard", kind="operator"),
        ],
        handover=2,
        now=now,
        progress=[Progress("a", "1", "running", "M", 0, resources=[held], **report)],
    )


@pytest.mark.parametrize(
    ("work", "faults"),
    [
        ("0-8 ann, 8-10 bob", []),
        ("0-8 ann, 12-14 cy", []),
        ("0-26 ann", []),
        ("0-8 ann, 8-11 bob", ["progress a1"]),
        ("0-6 ann, 6-10 cy", ["resource a1"]),
        ("0-4 ann, 4-10 cy", ["progress a1"]),
        ("0-5 ann, 6-8 ann, 8-11 bob", ["interrupted a1"]),
        ("0-8 ann, 8-10 guard", ["resource a1"]),
    ],
)
def test_running_work_goes_on_from_now_and_is_handed_over(work, faults):
    assert found(running(5), split("a1", "M", work)) == faults


def test_no_handover_is_invented_in_the_past():
    assert found(running(9), split("a1", "M", "0-8 ann, 9-11 bob")) == []
    assert found(running(9), split("a1", "M", "0-8 ann, 8-10 bob")) == ["progress a1"]


def test_reported_segments_are_facts_before_now_and_hints_after():
    shop = running(6, held="cy", segments=parts("0-2 ann, 3-7 cy, 7-11 bob"))
    assert found(shop, split("a1", "M", "0-2 ann, 3-11 cy", resources=("cy",))) == []
    assert found(shop, split("a1", "M", "0-10 cy")) == ["progress a1"]
    assert found(shop, split("a1", "M", "0-2 ann, 3-11 cy")) == ["progress a1"]
    assert found(shop, split("a1", "M", "0-2 ann, 3-8 cy, 8-11 bob", resources=("cy",))) == ["resource a1"]


def test_a_change_of_operator_that_is_reported_at_now_is_a_fact():
    shop = running(6, job("b", on(N=9, needs=["crew"])), held="cy", segments=parts("0-6 ann, 6-9 cy"))
    shop = replace(shop, progress=[*shop.progress, Progress("b", "1", "running", "N", 0, resources=["cy"])])
    assert (
        found(shop, split("a1", "M", "0-6 ann, 6-10 cy", resources=("cy",)), split("b1", "N", "0-9 cy")) == []
    )


def test_what_remains_takes_the_new_operators_time():
    shop = running(6, step=on(M=10, by={"M": {"ann": 10, "bob": 15}}), remaining=5)
    assert found(shop, split("a1", "M", "0-8 ann, 8-13 bob")) == []
    assert found(shop, split("a1", "M", "0-8 ann, 8-11 bob")) == ["progress a1"]


def test_other_work_may_come_first_in_a_stop_or_for_the_relief():
    other = job("b", on(N=3, needs=["crew"]))
    stopped = running(5, other, held="cy", down=[Downtime(5, 7)])
    assert found(stopped, split("a1", "M", "0-5 cy, 8-13 cy"), split("b1", "N", "5-8 cy")) == []
    assert found(stopped, split("a1", "M", "0-5 cy, 7-12 cy"), split("b1", "N", "5-8 cy")) == ["capacity a1"]
    assert found(stopped, split("a1", "M", "0-12 cy"), split("b1", "N", "5-8 cy")) == ["capacity b1"]
    shop, relieved = running(5, other), split("a1", "M", "0-8 ann, 11-13 bob")
    assert found(shop, relieved, split("b1", "N", "8-11 bob")) == []
    assert found(shop, relieved, split("b1", "N", "12-15 bob")) == ["capacity b1"]


def test_work_whose_operator_is_gone_for_good_is_handed_over_or_starts_over():
    shop = running(5, ann_away=[Downtime(4)])
    assert found(shop, split("a1", "M", "0-4 ann, 5-11 cy")) == []
    assert found(shop, split("a1", "N", "5-15 cy")) == []
    assert found(shop, split("a1", "M", "0-4 ann, 5-10 cy")) == ["progress a1"]
    assert found(running(5), split("a1", "N", "5-15 cy")) != []


def test_done_work_keeps_its_segments():
    shop = running(20, segments=parts("0-3 ann, 3-4 bob"))
    shop = replace(shop, progress=[replace(shop.progress[0], status="done", end=4)])
    assert found(shop, split("a1", "M", "0-3 ann, 3-4 bob")) == []
    assert found(shop, split("a1", "M", "0-2 ann, 2-4 bob")) == ["progress a1"]


def lots(first, second, *more, **options):
    """Three lots of 10 pieces."""
    steps = replace(first, quantity=30, transfer_quantity=10), replace(second, quantity=30)
    return Shop([job("a", *steps, *more)], **options)


def test_lots_made_before_a_pause_go_ahead():
    shop = lots(on(M=10, paused_at=18, quantity_done=25, lag=3), on(N=30), now=20)
    assert found(shop, row("a1", "M", 28, 38), row("a2", "N", 21, 51)) == []
    assert found(shop, row("a1", "M", 27, 37), row("a2", "N", 20, 50)) == ["transfer a2"]
    assert found(shop, row("a1", "M", 29, 39), row("a2", "N", 21, 51)) == ["transfer a2"]


def test_all_lots_go_ahead_if_all_pieces_were_made():
    shop = lots(on(M=1, paused_at=18, quantity_done=30), on(N=3), now=20)
    assert found(shop, row("a1", "M", 30, 31), row("a2", "N", 20, 23)) == []


def test_a_paused_taker_needs_a_whole_lots_time_for_each_later_lot():
    report = Progress("a", "1", "running", "M", 0)
    shop = lots(on(M=30), on(N=10, paused_at=15, quantity_done=10), now=16, progress=[report])
    assert found(shop, row("a1", "M", 0, 30), row("a2", "N", 25, 35)) == []
    assert found(shop, row("a1", "M", 0, 30), row("a2", "N", 24, 34)) == ["transfer a2"]


def test_lots_come_at_the_pace_of_whoever_has_the_work():
    step = on(M=12, by={"M": {"ann": 12, "cy": 60}}, quantity=3, transfer_quantity=1)
    shop = replace(running(0), jobs=[job("a", step, on(N=45, quantity=3))], progress=[])
    giver = split("a1", "M", "0-8 ann, 8-28 cy")
    assert found(shop, giver, row("a2", "N", 4, 49)) == []
    assert found(shop, giver, row("a2", "N", 1, 46)) == ["transfer a2"]


BOTH_RUNNING = [Progress("a", "1", "running", "M", 0), Progress("a", "2", "running", "N", 10)]


def test_running_work_finishes_no_piece_before_it_has_come():
    machines = [Machine("M", downtime=[Downtime(15, 45)]), Machine("N")]
    shop, giver = (
        lots(on(M=30), on(N=30), machines=machines, now=15, progress=BOTH_RUNNING),
        row("a1", "M", 0, 60),
    )
    assert found(shop, giver, row("a2", "N", 10, 70)) == []
    assert found(shop, giver, row("a2", "N", 10, 69)) == ["transfer a2"]
    assert found(shop, giver, row("a2", "N", 10, 40)) == ["transfer a2"]
    assert found(shop, giver, row("a2", "N", 10, 40), released=["a2"]) == []


def test_running_work_that_waits_for_lots_may_stand_and_free_its_operator():
    steps = on(M=10, quantity=2, transfer_quantity=1), on(N=4, quantity=2, needs=["crew"])
    reports = [BOTH_RUNNING[0], Progress("a", "2", "running", "N", 5, resources=["cy"])]
    shop, giver = replace(running(6), jobs=[job("a", *steps)], progress=reports), row("a1", "M", 0, 10)
    assert found(shop, giver, split("a2", "N", "5-6 cy, 9-12 bob")) == []
    assert found(shop, giver, split("a2", "N", "5-6 cy, 8-11 bob")) == ["transfer a2"]
    assert found(shop, giver, split("a2", "N", "5-6 cy, 10-12 bob")) == ["progress a2"]


def test_a_paused_giver_does_not_wait_for_its_running_taker_but_may_block_it():
    shop = lots(on(M=20, paused_at=10, quantity_done=10), on(N=30), now=15, progress=BOTH_RUNNING[1:])
    assert found(shop, row("a1", "M", 15, 35), row("a2", "N", 10, 45)) == []
    assert found(shop, row("a1", "M", 15, 35), row("a2", "N", 10, 44)) == ["transfer a2"]
    shop = replace(shop, machines=[Machine("M", downtime=[Downtime(10)]), Machine("N")])
    assert found(shop, blocked("a1"), blocked("a2")) == []
    assert found(shop, blocked("a1"), row("a2", "N", 10, 40)) == ["blocked a2"]


def test_lots_made_before_a_pause_do_not_wait_for_a_step_that_was_put_ahead_of_it():
    giver = {"quantity": 30, "transfer_quantity": 10, "paused_at": 0}
    rows = row("a1", "O", 0, 5), row("a2", "M", 5, 25), row("a3", "N", 0, 90)
    for made, faults in ((10, set()), (9, {"routing a3", "transfer a3"})):
        steps = on(O=5), on(M=20, quantity_done=made, **giver), on(N=90, quantity=30)
        assert set(found(Shop([job("a", *steps)]), *rows)) == faults


def test_lots_that_waiting_work_has_made_are_there_for_its_followers():
    machines = [Machine("M", downtime=[Downtime(22, 52)]), Machine("N"), Machine("O")]
    steps = on(M=30), on(N=30, transfer_quantity=10), on(O=90, quantity=30)
    shop = lots(*steps, machines=machines, now=22, progress=BOTH_RUNNING)
    rows = row("a1", "M", 0, 60), row("a2", "N", 10, 70)
    assert found(shop, *rows, row("a3", "O", 30, 120)) == []
    assert found(shop, *rows, row("a3", "O", 29, 119)) == ["transfer a3"]
