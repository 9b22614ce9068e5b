"""Shops and chromosomes in the form in which the kernels take them."""

import random

import numpy as np

from fjsp_solver import Job, Operation, Shop
from fjsp_solver.engine.arrays import INDEX, WORST, Candidate
from fjsp_solver.problem.preparation import prepare


def busy_shop(seed=0, *, jobs=12, machines=6, **options):
    """Every job visits every machine or a stand-in. Its bound is too weak to end a search early."""
    rng = random.Random(seed)

    def step(number, machine):
        names = [machine, (machine + 1) % machines][: rng.choice([1, 1, 2])]
        return Operation(str(number), {f"M{name}": rng.randint(5, 60) for name in names})

    routes = [rng.sample(range(machines), machines) for _ in range(jobs)]
    listed = [
        Job(f"J{name}", [step(*each) for each in enumerate(route)]) for name, route in enumerate(routes)
    ]
    return Shop(listed, **options)


def problem_of(*jobs, **options):
    return prepare(Shop(jobs, **options)).problem


def genes(*values):
    return np.array(values, INDEX)


def random_chromosome(problem, rng):
    """The chain is any permutation, so it need not respect the routings."""
    operations = problem.operations
    choice = rng.integers(operations["first_option"], operations["end_option"])
    return rng.permutation(len(operations)).astype(INDEX), choice.astype(INDEX)


def random_plan(prepared, seed=0):
    """Without modes its gaps are left unfilled, so that there is much to improve."""
    chromosome = random_chromosome(prepared.problem, np.random.default_rng(seed))
    if prepared.modes.needed:
        return prepared.decoder.inserted(*chromosome)
    return prepared.decoder.queued(Candidate(*chromosome, WORST))


def machines_of(problem, choice):
    return problem.options["machine"][choice].tolist()


def follows_routings(problem, chain):
    count, position = len(problem.operations), np.argsort(chain)
    before = problem.operations["job_predecessor"].tolist()
    return sorted(chain) == list(range(count)) and all(
        earlier == count or position[earlier] < position[later] for later, earlier in enumerate(before)
    )
