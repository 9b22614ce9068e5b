"""An algorithm plug-in. The kernel times each plan under the shop's rules, so this knows none of them."""

import random

from fjsp_solver import Search


def hill_climb(search: Search) -> None:
    """Moves one operation to a random place and machine, and goes on from there unless that is worse."""
    rng = random.Random(search.seed)
    plan = list(search.best)
    objective = search.offer(plan)
    while search.next_generation():
        trial = plan.copy()
        operation, _ = trial.pop(rng.randrange(len(trial)))
        trial.insert(rng.randint(0, len(trial)), (operation, rng.choice(list(search.choices[operation]))))
        if (found := search.offer(trial)) <= objective:
            plan, objective = trial, found
