"""Selection, crossover and mutation."""

from numpy.random import Generator

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, Floats, Indices, Problem
from fjsp_solver.search.glvssa.encoding import Scratch


@inlined
def below(rng: Generator, limit: int) -> int:
    return signed(rng.random() * limit)


@kernel
def tournament(rng: Generator, population: int, size: int) -> int:
    """The rank, from 0, of the best of `size` sparrows drawn at random."""
    winner = population
    for _ in range(size):
        winner = min(winner, below(rng, population))
    return winner


@kernel
def split_jobs(rng: Generator, kept_jobs: Indices, share: float) -> None:
    for job in range(len(kept_jobs)):
        kept_jobs[job] = rng.random() < share


@kernel
def pox(problem: Problem, kept_jobs: Indices, first: Indices, second: Indices, child: Indices) -> None:
    """The kept jobs stay where `first` has them; the others fill the rest in the order of `second`."""
    donor = 0
    for position in range(len(child)):
        if kept_jobs[problem.operations[first[position]].job_first]:
            child[position] = first[position]
        else:
            while kept_jobs[problem.operations[second[donor]].job_first]:
                donor += 1
            child[position] = second[donor]
            donor += 1


@kernel
def mask_crossover(rng: Generator, first: Indices, second: Indices, share: float) -> None:
    """Two machine chains trade each gene with this chance."""
    for index in range(len(first)):
        if first[index] != second[index] and rng.random() < share:
            first[index], second[index] = second[index], first[index]


@kernel
def mutate(problem: Problem, scratch: Scratch, rng: Generator, choice: Indices) -> None:
    """Load tells little where setups, closed time or due dates count, so there half are blind."""
    if (problem.has_setups or problem.has_deadlines) and rng.random() < 0.5:
        operation = below(rng, len(choice))
        choice[operation] = random_option(problem, rng, operation)
    else:
        unload_heaviest(problem, scratch, rng, choice)


@kernel
def unload_heaviest(problem: Problem, scratch: Scratch, rng: Generator, choice: Indices) -> None:
    """A random operation of the most loaded machine moves to its fastest other machine, if it has one."""
    loads, heaviest = scratch.loads, signed(problem.options[choice[0]].machine)
    reset_loads(problem, loads)
    for operation in range(len(choice)):
        option = problem.options[choice[operation]]
        loads[option.machine] += option.duration
        if loads[option.machine] > loads[heaviest]:
            heaviest = signed(option.machine)
    chosen, seen = 0, 0
    for operation in range(len(choice)):
        if problem.options[choice[operation]].machine == heaviest:
            seen += 1
            chosen = operation if below(rng, seen) == 0 else chosen
    fastest = NEVER
    for index in range(problem.operations[chosen].first_option, problem.operations[chosen].end_option):
        if problem.options[index].machine != heaviest and problem.options[index].duration < fastest:
            fastest, choice[chosen] = problem.options[index].duration, index


@kernel
def reset_loads(problem: Problem, loads: Floats) -> None:
    """A machine that is still busy with fixed work starts out loaded."""
    for machine in range(len(loads)):
        loads[machine] = problem.machines[machine].ready - problem.origin


@inlined
def random_option(problem: Problem, rng: Generator, operation: int) -> int:
    spec = problem.operations[operation]
    return signed(spec.first_option + below(rng, spec.end_option - spec.first_option))
