import random

import pytest

from fjsp_solver import Downtime, Machine, Progress, Shifts, Shop, ShopError, verify
from tests.support.ticks import Lookup, first_fit
from tests.support.tiny import blocked, job, on, row
from tests.support.verdicts import found

BRANCHES = job("a", on(M=5, lag=1), on(N=3, follows=[]), on(O=2, follows=["1", "2"]))
SIDE_BY_SIDE = row("a1", "M", 0, 5), row("a2", "N", 0, 3)


@pytest.mark.parametrize(("start", "faults"), [(6, []), (5, ["lag a3"]), (4, ["routing a3"])])
def test_a_join_waits_for_each_branch(start, faults):
    assert found(Shop([BRANCHES]), *SIDE_BY_SIDE, row("a3", "O", start, start + 2)) == faults


def test_a_step_may_be_listed_before_the_one_that_it_follows():
    shop = Shop([job("a", on(M=5, follows=["2"]), on(N=3, follows=[]))])
    assert found(shop, row("a1", "M", 3, 8), row("a2", "N", 0, 3)) == []
    assert found(shop, *SIDE_BY_SIDE) == ["routing a1"]
    with pytest.raises(ShopError, match="cycle"):
        verify(Shop([job("a", on(M=5, follows=["2"]), on(N=3))]), SIDE_BY_SIDE)


def test_after_waits_for_every_branch():
    shop = Shop([job("a", on(M=5), on(N=3, follows=[])), job("b", on(O=1, after=["a"]))])
    assert found(shop, *SIDE_BY_SIDE, row("b1", "O", 5, 6)) == []
    assert found(shop, *SIDE_BY_SIDE, row("b1", "O", 4, 5)) == ["after b1"]


def test_open_work_waits_for_started_descendants_but_not_for_another_branch():
    beside = Shop([BRANCHES], progress=[Progress("a", "1", "running", "M", 0)])
    assert found(beside, *SIDE_BY_SIDE, row("a3", "O", 6, 8)) == []
    rework = Shop([BRANCHES], progress=[Progress("a", "3", "running", "O", 0)])
    assert found(rework, row("a1", "M", 2, 7), row("a2", "N", 1, 4), row("a3", "O", 0, 2)) == ["routing a2"]


def test_a_blocked_branch_blocks_the_join_only():
    shop = Shop([BRANCHES], [Machine("M", downtime=[Downtime(0)]), Machine("N"), Machine("O")])
    assert found(shop, blocked("a1"), row("a2", "N", 0, 3), blocked("a3")) == []
    assert found(shop, blocked("a1"), blocked("a2"), blocked("a3")) == ["blocked a2"]


def test_the_release_of_a_step_holds_its_start_but_not_its_setup():
    shop = Shop([job("a", on(M=5, setup=3, release=4))])
    assert found(shop, row("a1", "M", 4, 9, 0)) == []
    assert found(shop, row("a1", "M", 3, 8, 0)) == ["release a1"]


@pytest.mark.parametrize(
    ("first", "second", "start"),
    [
        ({}, {"N": 100}, 10),
        ({}, {"N": 50}, 55),
        ({"lag": 7}, {"N": 50}, 62),
        ({}, {"N": 0}, 100),
        ({"transfer_quantity": 30}, {"N": 50}, 60),
        ({"transfer_quantity": 100}, {"N": 200}, 100),
        ({"fixed_durations": {"M": 50}}, {"N": 100}, 55),
        ({}, {"N": 50, "fixed_durations": {"N": 20}}, 53),
        ({"quantity": 10**9, "transfer_quantity": 1}, {"N": 50}, 51),
    ],
)
def test_a_follower_never_runs_out_of_pieces(first, second, start):
    shop = Shop([job("a", on(M=100, **{"quantity": 100, "transfer_quantity": 10} | first), on(**second))])
    for at, is_valid in ((start, True), (start - 1, False)):
        assert (not found(shop, row("a1", "M", 0, 100), row("a2", "N", at, at + second["N"]))) == is_valid


def test_lots_pass_along_a_chain_but_not_to_another_job():
    lots = {"quantity": 10, "transfer_quantity": 1}
    shop = Shop(
        [job("a", on(M=10, **lots), on(N=10, **lots), on(O=10, **lots)), job("b", on(M=1, after=["a"]))]
    )
    chain = row("a1", "M", 0, 10), row("a2", "N", 1, 11), row("a3", "O", 2, 12)
    assert found(shop, *chain, row("b1", "M", 12, 13)) == []
    assert found(shop, *chain, row("b1", "M", 11, 12)) == ["after b1"]


def test_the_message_names_the_lot_that_comes_too_late():
    machines = [Machine("M", downtime=[Downtime(4, 9)]), Machine("N")]
    shop = Shop([job("a", on(M=10, quantity=10, transfer_quantity=1), on(N=20))], machines)
    [violation] = verify(shop, [row("a1", "M", 0, 15), row("a2", "N", 1, 21)])
    assert violation.kind == "transfer"
    assert str(violation).endswith(
        "runs out of pieces before lot 5 of 10 comes from job a operation 1 at 10."
    )


def test_looking_at_lots_next_to_pauses_finds_what_looking_at_all_does():
    rng, verdicts = random.Random(0), []
    for _ in range(120):
        machines = [
            Machine(name, calendar=Shifts(rng.randint(12, 30), ((0, rng.randint(5, 12)),))) for name in "MN"
        ]
        lots = {"quantity": rng.randint(8, 40), "transfer_quantity": rng.choice([1, 2, 3.5])}
        first = on(
            M=rng.randint(5, 30), lag=rng.randint(0, 3), fixed_durations={"M": rng.randint(0, 4)}, **lots
        )
        shop = Shop([job("a", first, second := on(N=rng.randint(5, 30)))], machines)
        lookup, giver = Lookup(shop), row("a1", "M", *first_fit(machines[0], first, rng.randint(0, 9)))
        all_lots = lookup.lots(giver)
        for start in range(0, giver.end, 2):
            taker = row("a2", "N", *first_fit(machines[1], second, start))
            verdicts.append(lookup.never_runs_out(all_lots, taker))
            assert (not verify(shop, [giver, taker])) == verdicts[-1], (shop, giver, taker)
    assert min(verdicts.count(True), verdicts.count(False)) > 300
