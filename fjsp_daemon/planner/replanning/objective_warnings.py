"""A warning about weights that the objective does not look at."""

from collections.abc import Iterator

from fjsp_daemon.planner.shop_edits import started_keys
from fjsp_daemon.planner.wording import NAMES_SHOWN
from fjsp_solver import Shop


def unused_weights(shop: Shop) -> Iterator[str]:
    if shop.goal == "flow_time" or len({job.weight for job in shop.jobs}) < 2:
        return
    started = started_keys(shop)
    jobs = [
        job.id
        for job in shop.jobs
        if job.weight != 1
        and (shop.goal == "makespan" or job.due is None)
        and any((job.id, step.id) not in started for step in job.operations)
    ]
    if not jobs:
        return
    names = ", ".join(jobs[:NAMES_SHOWN]) + (
        f" and {len(jobs) - NAMES_SHOWN} more" * (len(jobs) > NAMES_SHOWN)
    )
    if shop.objective == "makespan":
        cause, mend = "the objective is the makespan", "Set `objective` to `tardiness` or `flow_time`."
    else:
        cause, mend = "there is no due date", "Give one, or set `objective: flow_time`."
    yield f"The weight of job {names} counts for nothing, because {cause}. {mend}"
