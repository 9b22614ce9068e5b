"""Lateness in large shops whose jobs have more steps than one move of the annealing can take along.

There, most is gained by packing the work more tightly. Tabu search does that far sooner than annealing, if it
may count every job's present end as a deadline. Cool annealing in between lets jobs trade time again.
"""

import functools
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import Candidate
from fjsp_solver.engine.dispatch_rules import LARGE_SHOP, by_job_priorities
from fjsp_solver.search.evolution.improvers import SECOND, annealing_budget, only_makespan_is_left
from fjsp_solver.search.evolution.lone_sparrow import anneal_alone
from fjsp_solver.search.evolution.worker_pool import Task, Worker, run_workers
from fjsp_solver.search.reinsertion.arrays import LONGEST_RUN
from fjsp_solver.search.run import Run
from fjsp_solver.search.tabu.parameters import MOVE_RATE

WORK_WEIGHTS = (0.0, 1.0, 0.5, 0.25)
"""How much the first plans favour jobs with little work left. It pays where most are late."""
STARTS_SHARE = 0.12
STAGES = ((0.4, 0.2), (0.4, 0.35), (0.5, 1.0))
"""Of the budget that is left, the shares for tabu search and then for annealing."""
ROUND_MOVES, MOST_MOVES = 6, 200
"""For each operation: between two settings of the deadlines, and in one stage."""
WARMTH = 0.025


def suits_packing(run: Run) -> bool:
    """Where machines can be chosen or setups saved, annealing gains more by that."""
    problem = run.prepared.problem
    count, jobs = len(problem.operations), int(problem.operations["job"].max()) + 1
    is_rigid = len(problem.options) == count and not problem.has_setups
    is_long = count > max(LARGE_SHOP, LONGEST_RUN * jobs)
    return is_rigid and is_long and run.suits_tabu and not only_makespan_is_left(run, run.plan)


def pack_and_anneal(run: Run) -> None:
    rng, plans = np.random.default_rng([run.seed, 5]), [run.plan]
    plans += _for_a_share(run, STARTS_SHARE, [functools.partial(_start, run, each) for each in WORK_WEIGHTS])
    for for_tabu, for_annealing in STAGES:
        if only_makespan_is_left(run, run.plan) or not run.running():
            return
        count = len(run.plan.order)
        counted = for_tabu * (1 - run.fraction) * annealing_budget(run) / SECOND * MOVE_RATE / count
        moves = int(min(MOST_MOVES * count, counted))
        plans.sort(key=lambda plan: plan.cost)
        tasks = [
            functools.partial(_packed, plans[at % len(plans)], moves, own)
            for at, own in enumerate(rng.spawn(run.workers))
        ]
        _for_a_share(run, for_tabu, tasks)
        if run.running():
            anneal_alone(run, for_annealing, WARMTH)
        plans = [run.plan]


def _start(run: Run, work_weight: float, worker: Worker) -> Candidate:
    relaxed = run.prepared.relaxed.behind_started_work
    return by_job_priorities(worker.decoder.problem, worker.decoder.graph, relaxed, work_weight, run.halt)


def _packed(plan: Candidate, moves: int, rng: Generator, worker: Worker) -> Candidate:
    """In rounds, since each gives the jobs that are on time more slack for the next."""
    length = ROUND_MOVES * len(plan.order)
    while moves > 0 and not worker.searcher.halt[0]:
        packed, moves = worker.searcher.packed(plan, rng, min(moves, length)), moves - length
        plan, length = (packed, length) if packed.cost < plan.cost else (plan, 2 * length)
    return plan


def _for_a_share(run: Run, share: float, tasks: Sequence[Task[Candidate]]) -> list[Candidate]:
    """Their plans, which the run is offered too. They are cut short after this share of the time left."""
    whole, waiting, plans = run.time_share, iter(tasks), list[Candidate]()
    spent = run.fraction if run.iterations is None else 1.0
    run.begin_phase(whole * (spent + share * (1 - spent)))
    run_workers(run, lambda: next(waiting, None), plans.append)
    run.begin_phase(whole)
    for plan in plans:
        run.accept(plan)
    return plans
