"""Each move against its formula, written over whole arrays and fed the same random numbers."""

import math

import numpy as np
import pytest

from fjsp_solver.search.glvssa import sparrows

COUNT = 50
X, BEST, WORST = np.random.default_rng(1).random((3, COUNT))


@pytest.fixture
def twin():
    return np.random.default_rng(0)


def moved(move, *arguments):
    keys = X.copy()
    move(np.random.default_rng(0), keys, *arguments)
    return pytest.approx(keys, rel=1e-3, abs=1e-5)


def test_the_weight_rises_from_nothing_to_its_peak():
    weights = [sparrows.inertia_weight(0.2, elapsed) for elapsed in (0, 1 / 3, 1)]
    assert weights == pytest.approx([0, 0.1, 0.2])


def test_the_scouts_dwindle_to_one():
    assert [sparrows.scout_count(0.1, 200, elapsed) for elapsed in (0, 0.26, 0.5, 0.99, 1)] == [
        21,
        16,
        11,
        1,
        1,
    ]


def test_a_producer_without_alarm_shrinks_by_its_rank(twin):
    alpha = 1 - twin.random(COUNT)
    assert moved(sparrows.forage, 0.2, 30, 150) == 0.2 * X * np.exp(-30 / (alpha * 150))


def test_an_alarmed_producer_takes_a_normal_step(twin):
    assert moved(sparrows.flee, 0.2) == 0.2 * X + twin.standard_normal(COUNT)


def test_the_levy_step_is_mantegnas(twin):
    sigma = (math.gamma(2.5) * math.sin(0.75 * math.pi) / (math.gamma(1.25) * 1.5 * 2**0.25)) ** (1 / 1.5)
    u, v = twin.standard_normal((COUNT, 2)).T
    assert moved(sparrows.levy_flight, BEST, 0.01) == X + 0.01 * (X - BEST) * sigma * u / abs(v) ** (1 / 1.5)


def test_a_starving_follower_flies_off(twin):
    assert moved(sparrows.starve, WORST, 3) == twin.standard_normal(COUNT) * np.exp((WORST - X) / 9)


def test_a_follower_spirals_round_the_producer(twin):
    turn = twin.uniform(-1, 1, COUNT)
    assert moved(sparrows.spiral, BEST) == BEST + abs(X - BEST) * np.exp(turn) * np.cos(2 * np.pi * turn)


def test_a_plain_follower_lands_on_either_side_of_the_producer(twin):
    assert moved(sparrows.follow, BEST) == BEST + abs(X - BEST) * np.sign(0.5 - twin.random(COUNT))


def test_a_scout_lands_around_the_best(twin):
    assert moved(sparrows.scout, BEST, WORST) == BEST + twin.standard_normal(COUNT) * abs(WORST - BEST)


def test_the_plain_best_scout_steps_less_the_further_it_leads(twin):
    assert moved(sparrows.sidestep, WORST, 4.0) == X + twin.uniform(-1, 1, COUNT) * abs(X - WORST) / 4


def test_a_sidestep_without_any_lead_stays_finite(twin):
    keys = X.copy()
    sparrows.sidestep(twin, keys, WORST, 0.0)
    assert np.isfinite(keys).all()


def test_the_cauchy_step_has_the_quartiles_of_a_cauchy_factor(twin):
    keys = np.full(4000, 2.0)
    sparrows.cauchy_step(twin, keys)
    assert np.quantile(keys / 2 - 1, [0.25, 0.5, 0.75]) == pytest.approx([-1, 0, 1], abs=0.12)
