"""Checks the order of the steps within a job."""

from graphlib import CycleError, TopologicalSorter

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.shop_model import JobEntry
from fjsp_daemon.formats.suggestions import did_you_mean
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.ledger.diagnostics import Diagnostics
from fjsp_daemon.ledger.merging import Sourced

_MAX_NAMED = 10


def check_follows(source: Sourced[JobEntry], diagnostics: Diagnostics) -> None:
    file, position, job = source
    predecessors = job.predecessors
    written = {
        name: (("jobs", position, "operations", at, "follows"), step.follows)
        for at, (name, step) in enumerate(zip(job.operation_ids, job.operations, strict=True))
        if step.follows is not None
    }
    unknown: list[tuple[KeyPath, str]] = [
        ((*path, at), name)
        for path, names in written.values()
        for at, name in enumerate(names)
        if name not in predecessors and name not in file.parsed.lost_names
    ]
    for place, name in unknown[:_MAX_NAMED]:
        mend = f"{did_you_mean(name, predecessors)} To wait for another job, use 'after'.".lstrip()
        diagnostics.add(file, place, f"this job has no operation {quoted(name)}", mend)
    try:
        TopologicalSorter(predecessors).prepare()
    except CycleError as error:
        cycle = error.args[1][:0:-1]
        # Only a job with a duplicate id, which is reported as such, has a cycle without a `follows` in it.
        if (first := next((at for at, name in enumerate(cycle) if name in written), None)) is None:
            return
        names = [*cycle[first:], *cycle[: first + 1]]
        chain = " follows ".join(map(quoted, names[:_MAX_NAMED])) + " ..." * (len(names) > _MAX_NAMED)
        mend = "Remove one of these links."
        if not written.keys() >= set(cycle):
            mend += " A step without 'follows' follows the one listed before; for none, write follows: []."
        diagnostics.add(file, written[names[0]][0], f"this makes a cycle: {chain}", mend)
