"""How the steps make up a generation, and what each of `Glvssa`'s switches does to it."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

from fjsp_solver import Glvssa, Shop, precompile, repair, solve, verify
from fjsp_solver.engine.decoding import decode_chain
from fjsp_solver.problem.preparation import prepare
from fjsp_solver.search.glvssa import algorithm, generation, sparrows
from fjsp_solver.search.glvssa.encoding import chain_to_keys, new_scratch
from fjsp_solver.search.glvssa.generation import new_graphs, new_population, rank_population, try_position
from fjsp_solver.search.glvssa.initialisation import GLOBAL, LOCAL, RANDOM, VARIATION, new_sparrow
from tests.support.kernel import busy_shop, follows_routings, genes
from tests.support.shops import STATIC_RULES, random_shop
from tests.support.tiny import job, on

SIZE = 20
GO_ON = np.zeros(1, bool)
FULL = Glvssa(population=SIZE, safety=1, cauchy_above=0)
MOVES = "forage", "flee", "levy_flight", "starve", "spiral", "follow", "scout", "sidestep", "cauchy_step"


class Arguments(NamedTuple):
    problem: object
    graphs: object
    scratch: object
    population: object


@pytest.fixture(autouse=True, scope="module")
def compiled_before_anything_is_watched():
    precompile("glvssa")
    precompile()


def arguments_for(shop):
    prepared, rng = prepare(shop), np.random.default_rng(0)
    problem, population = prepared.problem, new_population(SIZE, len(prepared.numbers))
    for chain, choice, cost in zip(population.chains, population.choices, population.costs, strict=True):
        new_sparrow(problem, new_scratch(problem), rng, RANDOM, chain, choice)
        cost[:] = decode_chain(problem, prepared.decoder.graph, chain, choice, False)
    rank_population(population)
    return Arguments(problem, new_graphs(prepared.decoder), new_scratch(problem), population)


def watch(monkeypatch, module, *names):
    """The calls of these functions, which still do their work."""
    calls = []

    def watched(name, function):
        return lambda *arguments: (calls.append((name, arguments)), function(*arguments))[1]

    for name in names:
        monkeypatch.setattr(module, name, watched(name, getattr(module, name)))
    return calls


def run_step(step, glvssa, elapsed=0.5):
    arguments = arguments_for(busy_shop(jobs=2, machines=3))
    step(*arguments, glvssa._settings(arguments.problem, elapsed, 10), np.random.default_rng(0), GO_ON)


@pytest.mark.parametrize(
    ("switches", "changes"),
    [
        ({}, {}),
        ({"safety": 0}, {"forage": 0, "flee": 4}),
        ({"levy_scale": 0}, {"levy_flight": 0}),
        ({"spiral": False}, {"spiral": 0, "follow": 6}),
        ({"producer_share": 0.4}, {"forage": 8, "levy_flight": 8, "spiral": 2}),
        ({"scout_share": 0.5}, {"scout": 6}),
        ({"scout_share": 0.5, "dwindling_scouts": False}, {"scout": 10}),
        ({"cauchy_above": 5}, {}),
        ({"cauchy_above": 6}, {"cauchy_step": 0}),
        ({"cauchy_above": None}, {"cauchy_step": 0}),
    ],
    ids=str,
)
def test_the_switches_decide_which_moves_are_made(monkeypatch, switches, changes):
    calls = watch(monkeypatch, sparrows, *MOVES)
    run_step(generation.move_sparrows, replace(FULL, **switches))
    usual = {"forage": 4, "levy_flight": 4, "spiral": 6, "starve": 10, "scout": 2, "cauchy_step": 1}
    assert Counter(name for name, _ in calls) == Counter(usual | changes)


@pytest.mark.parametrize(("peak", "weight"), [(0.2, 0.1), (0.8, 0.4), (None, 1)])
def test_producers_are_given_the_weight_and_their_rank_from_one(monkeypatch, peak, weight):
    calls = watch(monkeypatch, sparrows, "forage")
    run_step(generation.move_sparrows, replace(FULL, peak_weight=peak), elapsed=1 / 3)
    assert [given[2:] for _, given in calls] == [(pytest.approx(weight), rank, 10) for rank in (1, 2, 3, 4)]


@pytest.mark.parametrize(
    ("improved", "rank", "move", "steered_by"),
    [(True, 0, "scout", 2), (True, 3, "scout", 0), (False, 0, "sidestep", 2), (False, 3, "scout", 0)],
)
def test_only_the_best_scout_steers_by_the_worst(monkeypatch, improved, rank, move, steered_by):
    problem, _, scratch, population = arguments_for(busy_shop(jobs=2, machines=3))
    calls = watch(monkeypatch, sparrows, *MOVES)
    settings = replace(FULL, improved_scouts=improved)._settings(problem, 0, 10)
    generation.move_scout(np.random.default_rng(0), scratch, settings, population, rank)
    [(name, given)] = calls
    assert name == move
    assert np.shares_memory(given[3 if move == "scout" else 2], scratch.keys[steered_by])


def test_only_the_cauchy_step_must_be_strictly_better(monkeypatch):
    calls = watch(monkeypatch, generation, "try_position")
    run_step(generation.move_sparrows, FULL)
    *others, last = [given[-1] for _, given in calls]
    assert all(others) and not last


@pytest.mark.parametrize("on_a_tie", [True, False])
@pytest.mark.parametrize(("makespan", "kept"), [(4, False), (5, None), (6, True)])
def test_a_worse_position_is_never_kept(makespan, kept, on_a_tie):
    arguments = arguments_for(Shop([job("a", on(A=2)), job("b", on(A=3))]))
    population, kept = arguments.population, on_a_tie if kept is None else kept
    population.chains[0], population.costs[0] = [0, 1], (0, makespan, makespan)
    chain_to_keys(genes(1, 0), arguments.scratch.keys[0])
    try_position(*arguments, 0, on_a_tie)
    assert (population.chains[0].tolist(), population.costs[0, 1]) == (
        ([1, 0], 5) if kept else ([0, 1], makespan)
    )


def test_selection_favours_the_better_unless_it_is_switched_off():
    population, offspring = arguments_for(busy_shop()).population, new_population(SIZE, 72)
    generation.select(population, offspring, np.random.default_rng(0), 0)
    assert (offspring.chains == population.chains[population.by_rank]).all()
    generation.select(population, offspring, np.random.default_rng(0), 3)
    assert offspring.costs[0, 1] == population.costs[:, 1].min()
    assert offspring.costs[:, 1].mean() < population.costs[:, 1].mean()


@pytest.mark.parametrize(("crossover", "mutation"), [(0, 0), (1, 0), (0, 1)])
def test_breeding_spares_the_best_and_obeys_its_chances(monkeypatch, crossover, mutation):
    calls = watch(monkeypatch, generation, "pox", "mask_crossover", "mutate")
    run_step(generation.breed, replace(FULL, crossover=crossover, mutation=mutation))
    expected = Counter(pox=18 * crossover, mask_crossover=9 * crossover, mutate=19 * mutation)
    assert Counter(name for name, _ in calls) == expected


@pytest.mark.parametrize("glvssa", [FULL, Glvssa.plain(SIZE), replace(FULL, crossover=1, mutation=1)])
@pytest.mark.parametrize(
    "shop",
    [busy_shop(), random_shop(5, jobs=9, rules=STATIC_RULES, objective="flow_time")],
    ids=["plain", "rules"],
)
def test_the_best_is_never_lost_and_every_cost_stays_true(shop, glvssa):
    problem, graphs, scratch, population = arguments_for(shop)
    offspring, rng = new_population(SIZE, len(problem.operations)), np.random.default_rng(0)
    bests, first_mean = [min(map(tuple, population.costs))], population.costs[:, 1].mean()
    for number in range(10):
        settings = glvssa._settings(problem, number / 10, 10)
        generation.run_generation(problem, graphs, scratch, population, offspring, settings, rng, GO_ON)
        population, offspring = offspring, population
        costs = [
            decode_chain(problem, graphs.machines, *each, False) for each in zip(*population[:2], strict=True)
        ]
        assert list(map(tuple, population.costs[population.by_rank])) == sorted(costs)
        assert list(map(tuple, population.costs)) == costs
        assert all(follows_routings(problem, chain) for chain in population.chains)
        bests.append(min(costs))
    assert bests == sorted(bests, reverse=True)
    assert population.costs[:, 1].mean() < first_mean


@pytest.mark.parametrize(
    ("glvssa", "warm", "expected"),
    [
        (Glvssa(population=20), False, {GLOBAL: 12, LOCAL: 6, RANDOM: 2}),
        (Glvssa(population=20), True, {VARIATION: 9, GLOBAL: 6, LOCAL: 3, RANDOM: 1}),
        (Glvssa.plain(20), False, {RANDOM: 20}),
    ],
)
def test_the_first_population_has_the_stated_shares(monkeypatch, glvssa, warm, expected):
    shop, calls = busy_shop(), watch(monkeypatch, algorithm, "new_sparrow")
    solve(shop, algorithm=glvssa, iterations=0, warm_start=repair(shop).schedule if warm else None)
    assert Counter(given[3] for _, given in calls if len(given[4]) == 72) == expected


def test_plain_ssa_has_none_of_the_improvements(monkeypatch):
    moves = watch(monkeypatch, sparrows, *MOVES)
    operators = watch(monkeypatch, generation, "pox", "mutate")
    for step in (generation.move_sparrows, generation.breed):
        run_step(step, Glvssa.plain(SIZE))
    assert {name for name, _ in moves} <= {"forage", "flee", "starve", "follow", "scout", "sidestep"}
    assert moves and not operators and Glvssa.plain().tournament == 0


def test_from_a_cold_start_the_result_is_the_methods_own_though_a_dispatch_rule_is_better():
    shop = busy_shop()
    assert solve(shop, algorithm=Glvssa.plain(2), iterations=1).makespan > repair(shop).makespan


def test_plain_ssa_is_valid_but_worse():
    shop = busy_shop()
    plain, full = (
        solve(shop, algorithm=each, iterations=30) for each in (Glvssa.plain(60), Glvssa(population=60))
    )
    assert verify(shop, plain.schedule) == []
    assert full.makespan < plain.makespan


@pytest.mark.parametrize(
    "settings",
    [
        {"population": 1},
        {"tournament": -1},
        {"crossover": 1.1},
        {"global_share": 0.8},
        {"safety": float("nan")},
    ],
    ids=str,
)
def test_impossible_parameters_are_refused(settings):
    with pytest.raises(ValueError, match="must"):
        Glvssa(**settings)
