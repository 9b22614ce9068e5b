"""Lateness in large job shops with long routings."""

import random
from dataclasses import replace

import numpy as np
import pytest

from fjsp_solver import Job, Machine, Operation, Pin, Shifts, Shop, solve, verify
from fjsp_solver.problem.preparation import prepare
from fjsp_solver.search.evolution import algorithm
from fjsp_solver.search.tabu.tabu_search import Searcher

NAMES = [f"M{number}" for number in range(30)]


def job_shop(jobs, due, calendar=None):
    rng = random.Random(0)
    routings = (
        [Operation(name, {name: rng.randint(1, 99)}) for name in rng.sample(NAMES, len(NAMES))]
        for _ in range(jobs)
    )
    return Shop(
        [Job(f"J{at}", steps, due=due, weight=1 + at % 3) for at, steps in enumerate(routings)],
        [Machine(name, calendar=calendar) for name in NAMES],
    )


@pytest.mark.parametrize("calendar", [None, Shifts(480, ((0, 400),))])
def test_packing_brings_every_late_job_forward_and_makes_no_other_late(calendar):
    prepared = prepare(job_shop(12, 1900, calendar))
    last_steps = prepared.problem.operations["ends_job"]

    def lateness(plan):
        prepared.decoder.load(plan)
        return np.maximum(0, prepared.nodes["end"][last_steps] - 1900)

    searcher = Searcher(prepared.problem, np.zeros(1, bool))
    before = lateness(prepared.start)
    after = lateness(searcher.packed(prepared.start, np.random.default_rng(0), 2000))
    assert before.any() and (after <= np.maximum(0, before - 1)).all()


def test_it_beats_annealing_alone_and_can_be_repeated(monkeypatch):
    shop = job_shop(40, 2900)
    first, second = (solve(shop, iterations=3, workers=2) for _ in range(2))
    assert first.schedule == second.schedule and verify(shop, first.schedule) == []
    monkeypatch.setattr(algorithm, "suits_packing", lambda run: False)
    assert first.objective < 0.9 * solve(shop, iterations=3, workers=2).objective


def test_a_pinned_start_is_kept():
    shop = job_shop(40, 2900)
    shop = replace(shop, pins=[Pin("J3", shop.jobs[3].operations[0].id, start=500)])
    result = solve(shop, iterations=1, workers=1)
    assert not result.released and verify(shop, result.schedule) == []
