"""Annealing in random windows of random shops, against the whole plan timed afresh."""

from dataclasses import replace

import numpy as np
import pytest

from fjsp_solver import precompile, repair, verify
from fjsp_solver.problem.preparation import prepare
from fjsp_solver.problem.result import report
from fjsp_solver.search.anticipation import Anticipator
from fjsp_solver.search.reinsertion import annealer as annealer_module
from fjsp_solver.search.reinsertion.annealer import Aim, Annealer
from fjsp_solver.search.reinsertion.arrays import FIRST_JOB
from fjsp_solver.search.reinsertion.tails import clock, real_time, update_tails
from fjsp_solver.search.reinsertion.window import measure, real_excess, retime
from tests.support.kernel import follows_routings, random_plan
from tests.support.shops import ALL_RULES, NEW_RULES, STATIC_RULES, random_shop

CLOSED_TIME = {"calendars", "downtime", "resource_calendars", "resource_downtime"}
RULES = {"machines": STATIC_RULES, "modes": STATIC_RULES | NEW_RULES, "events": ALL_RULES | NEW_RULES}
each_kind = pytest.mark.parametrize("rules", RULES.values(), ids=RULES)


def annealers(rules, shops, **options):
    for seed in range(shops):
        print("seed", seed)
        prepared = prepare(random_shop(seed, jobs=14, steps=5, machines=4, rules=rules, **options))
        if len(prepared.numbers) > 3:
            decoder, halt = prepared.decoder.for_another_thread(), np.zeros(1, bool)
            yield prepared, Annealer(decoder, halt, prepared.start.cost[2]), np.random.default_rng(seed)


def windows(prepared, annealer, rng):
    """The plan before and after each of some windows, with that window's range. Heat makes any move pass."""
    plan = prepared.start
    for heat in (0.1, 3.0, 1000.0, 3.0):
        first, end = sorted(rng.choice(len(plan.order) + 1, 2, replace=False).tolist())
        aim = Aim(prices=annealer.prices.objective, hot=heat, cold=heat, effort=10 ** rng.uniform(3, 6))
        annealed = annealer.anneal_window(plan, rng, aim, first, end)
        yield plan, annealed, first, end
        plan = prepared.decoder.snapshot(prepared.decoder.load(annealed))


def result_of(prepared, plan):
    return report(prepared, prepared.decoder.load(plan), "")


def assert_valid_as_its_cost_says(prepared, plan):
    assert follows_routings(prepared.problem, plan.order)
    breaches, result = prepared.decoder.load(plan)[0], result_of(prepared, plan)
    assert breaches > 0 or verify(prepared.fixed.shop, result.schedule, released=result.released) == []
    return breaches == 0


@each_kind
def test_a_window_leaves_a_valid_plan_and_the_other_work_its_modes_and_order(rules):
    valid = changed = 0
    for prepared, annealer, rng in annealers(rules, 25):
        steps = prepared.modes.steps
        owners = np.repeat(np.arange(len(steps)), steps["end_hold"] - steps["first_hold"])
        for before, after, first, end in windows(prepared, annealer, rng):
            valid += assert_valid_as_its_cost_says(prepared, after)
            changed += (before.order != after.order).any()
            outside = np.r_[:first, end : len(before.order)]
            kept = before.order[outside]
            assert (after.order[outside] == kept).all() and (after.choice[kept] == before.choice[kept]).all()
            assert before.units is None or (after.units == before.units)[np.isin(owners, kept)].all()
    assert valid > 50 and changed > 30


def lateness_from(prepared, plan, first):
    """Of the jobs that have work from this position on. A window cannot change the others."""
    prepared.decoder.load(plan)
    operations = prepared.problem.operations
    late = operations["weight"] * np.maximum(0, prepared.nodes["end"] - operations["due"])
    return sum(late[operations["job"] == job].max() for job in set(operations["job"][plan.order[first:]]))


def setups_with_resources(prepared, plan, end):
    prepared.decoder.load(plan)
    beyond = prepared.nodes[plan.order[end:]]
    return beyond["setup"][~beyond["simple"]].tolist()


@pytest.fixture
def opened(monkeypatch):
    """The arguments of each compiled annealing, which are left as it ends."""
    precompile()
    calls, anneal = [], annealer_module.anneal
    monkeypatch.setattr(annealer_module, "anneal", lambda *given: (calls.append(given), anneal(*given)))
    return calls


@pytest.mark.parametrize("rules", ["machines", "modes"])
def test_a_window_measures_each_jobs_lateness_as_the_whole_plan_has_it(opened, rules):
    """Closed time, lots, and a changed setup with resources just beyond the window make it an estimate."""
    compared = 0
    for prepared, annealer, rng in annealers(
        RULES[rules] - CLOSED_TIME - {"transfer"}, 25, objective="tardiness"
    ):
        for before, after, first, end in windows(prepared, annealer, rng):
            if setups_with_resources(prepared, before, end) != setups_with_resources(prepared, after, end):
                continue
            problem, graph, window, *_ = opened[-1]
            retime(problem, graph, window)
            measure(problem, graph, window)
            measured = annealer.prices.objective.unit * float(
                window.slopes[0, FIRST_JOB:] @ window.late[FIRST_JOB:]
            )
            assert measured == pytest.approx(lateness_from(prepared, after, first), rel=1e-5), (first, end)
            compared += measured > 0
    assert compared > 50


def test_tails_that_are_not_marked_as_out_of_date_are_right(opened):
    compared = 0
    for prepared, annealer, rng in annealers(RULES["machines"] - CLOSED_TIME, 25, objective="tardiness"):
        for _, _, first, end in windows(prepared, annealer, rng):
            problem, graph, window, *_ = opened[-1]
            inside = graph.order[first:end]
            trusted = inside[graph.nodes["rank"][inside] > window.state[0].unpriced + 0.01]
            kept = window.tails[trusted].copy()
            retime(problem, graph, window)
            update_tails(problem, graph, window, first, end)
            assert kept == pytest.approx(window.tails[trusted])
            compared += len(trusted)
    assert compared > 20


def test_lateness_by_the_working_clock_is_turned_back_into_real_time(opened):
    differed = 0
    for prepared, annealer, rng in annealers(RULES["machines"], 12, objective="tardiness"):
        plan = prepared.start
        after = annealer.anneal_window(
            plan,
            rng,
            Aim(prices=annealer.prices.objective, hot=1.0, cold=1.0, effort=1e5),
            0,
            len(plan.order),
        )
        problem, graph, window, *_ = opened[-1]
        if not problem.has_calendars:
            continue
        for time in rng.integers(-50, 3 * plan.cost[2], 20).tolist():
            assert real_time(window, clock(problem, window, time)) == pytest.approx(time, abs=1e-3)
        window.slopes[:, :FIRST_JOB] = 0
        retime(problem, graph, window)
        by_clock = measure(problem, graph, window)
        real = by_clock + real_excess(problem, window)
        assert annealer.prices.objective.unit * real == pytest.approx(
            lateness_from(prepared, after, 0), rel=1e-3
        )
        differed += by_clock != pytest.approx(real, rel=1e-2)
    assert differed > 3


@each_kind
def test_the_annealing_prices_a_plan_as_the_anticipation_does(opened, rules):
    """Each has a constant of its own, so they are compared by the difference between two plans."""
    compared = 0
    for seed in range(12):
        shop = random_shop(seed, jobs=14, steps=5, machines=4, rules=rules, objective="tardiness")
        prepared, rng = prepare(shop, repair(shop).schedule), np.random.default_rng(seed)
        if not prepared.problem.operations["weight"].any():
            continue
        anticipator, decoder = Anticipator(prepared, 0.01), prepared.decoder.for_another_thread()
        annealer, prices = Annealer(decoder, np.zeros(1, bool), anticipator.span), anticipator.prices(False)
        found = []
        for effort in (0, 2e5):
            aim = Aim(prices=replace(prices, makespan_weight=0), hot=3.0, cold=3.0, effort=effort)
            plan = annealer.anneal_window(prepared.start, rng, aim, 0, len(prepared.numbers))
            problem, graph, window, *_ = opened[-1]
            retime(problem, graph, window)
            own = measure(problem, graph, window) + window.state[0].penalties
            own += real_excess(problem, window) if problem.has_calendars else 0
            cost = decoder.load(plan)
            exact = anticipator.cost(graph, (0, 0, 0))[1] / prices.unit
            found += [(own, exact)] * (cost[0] == 0)
        if len(found) == 2:
            assert found[1][0] - found[0][0] == pytest.approx(found[1][1] - found[0][1], rel=0.01, abs=0.5)
            compared += found[0] != found[1]
    assert compared > 5


@each_kind
def test_annealing_a_whole_plan_never_worsens_it(rules):
    improved = 0
    for prepared, annealer, rng in annealers(rules, 20):
        plan = random_plan(prepared)
        found = annealer.improve(
            plan, rng, Aim(prices=annealer.prices.objective, hot=1.0, cold=0.05, effort=2e6)
        )
        assert_valid_as_its_cost_says(prepared, found)
        assert found.cost == prepared.decoder.load(found) <= plan.cost
        improved += found.cost < plan.cost
    assert improved > 12


def test_a_halted_annealer_makes_no_move():
    prepared, annealer, rng = next(annealers(RULES["modes"], 5))
    annealer.halt[0], plan = True, random_plan(prepared)
    assert (
        annealer.improve(
            plan, rng, Aim(prices=annealer.prices.objective, hot=1.0, cold=1.0, effort=1e12)
        ).cost
        == plan.cost
    )
    assert annealer.moves == 0
