"""Which of the solver's warnings about progress that breaks a rule are worth a planner's time."""

import re
from collections.abc import Iterable, Iterator

from fjsp_daemon.planner.previous_plan import has_started, long_done, placed_rows
from fjsp_daemon.planner.situation import Situation
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_solver import Schedule

_PARTS = re.compile(
    r"Job (?P<subject>.*?) (?:overlaps job (?P<other>.*) on "
    r"|is reported (?:to have started before (?:operation (?P<step>.*)|job (?P<job>.*)) allowed it)?)"
)


def is_contradiction(warning: str) -> bool:
    return "taken as fact" in warning


def worth_telling(warnings: Iterable[str], situation: Situation, schedule: Schedule) -> Iterator[str]:
    """Not those about guesses, rework, later edits of the shop, or work that was done long ago."""
    if not (warnings := list(warnings)):
        return
    state, final, rows = situation.state, situation.final, placed_rows(schedule)
    keys = {f"{row.job}, operation {row.operation}": row.key for row in schedule}
    last_steps = {job.id: (job.id, job.operations[-1].id) for job in state.shop.jobs if job.operations}
    reported = {key_of(report) for report in state.progress if report.status != "open"}
    untimed = {key_of(r) for r in state.progress if r.status == "done" and r.start is None and r.end is None}
    added_at = {(step.job, step.operation): step.at for step in situation.carry_over.added_steps}
    told = set(final.plan.warnings if final.plan else ())
    for warning in warnings:
        parts = _PARTS.match(warning)
        if parts is None or (key := keys.get(parts["subject"])) is None or key not in rows:
            yield warning
            continue
        step = None if parts["step"] is None else (key[0], parts["step"])
        overlapped = keys.get(parts["other"])
        if (
            {key, overlapped}.isdisjoint(reported)
            or key in situation.missed
            or overlapped in situation.missed
        ):
            continue
        if step in added_at and rows[key].start <= added_at[step]:
            continue
        other = step or overlapped or last_steps.get(parts["job"])
        if other in untimed or (overlapped is not None and key in untimed):
            continue
        old = final.placed.get(key) if final.plan else None
        if (
            old is not None
            and has_started(old)
            and (old.machine, old.start) == (rows[key].machine, rows[key].start)
            and (other is None or final.placed.get(other) == rows.get(other))
        ):
            # The same facts drew no warning before. A breakdown that is told late is no edit, though.
            edited = warning not in told and "was closed" not in warning
            if edited or long_done(old, state, situation.shop.now):
                continue
        yield warning
