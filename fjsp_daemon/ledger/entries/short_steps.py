"""A step that is done with fewer pieces than it had leaves only that share for the steps after it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from graphlib import TopologicalSorter
from typing import NamedTuple

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.shop_model import JobEntry
from fjsp_daemon.ledger.entries.jobs import JobBuilder, Routing
from fjsp_daemon.ledger.merging import MergedEntries
from fjsp_daemon.ledger.retained import GivenProgress
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_daemon.shop_state import OperationDetails
from fjsp_daemon.time.timescale import DAY
from fjsp_daemon.wording import figure
from fjsp_solver import OperationKey

Pieces = Fraction | int


class Shortfall(NamedTuple):
    job: JobEntry
    operation: str
    made: Fraction
    planned: Pieces
    share: Fraction
    """Of the quantity in the files."""


class ShortSteps:
    def __init__(self, merged: MergedEntries, reports: Mapping[OperationKey, GivenProgress]) -> None:
        self._merged, self._reports = merged, reports
        self._done = {key for key, report in reports.items() if report.status == "done"}
        self._shortfalls: list[Shortfall] = []
        made: dict[str, dict[str, Fraction]] = {}
        for (job, operation), report in reports.items():
            if (
                report.status == "done"
                and report.amount
                and report.amount.quantity_done
                and job in merged.jobs
            ):
                made.setdefault(job, {})[operation] = report.amount.quantity_done
        self._shares = {job: self._shares_left(merged.jobs[job].entry, own) for job, own in made.items()}

    def routings(self, builder: JobBuilder) -> Iterator[tuple[str, Routing]]:
        """Of the jobs in which a step gets less."""
        for name, shares in self._shares.items():
            if not shares:
                continue
            source = self._merged.jobs[name]
            job = source.entry
            steps = tuple(
                step.model_copy(update={"quantity": _part(job.pieces(step), shares[key])})
                if key in shares
                else step
                for key, step in zip(job.operation_ids, job.operations, strict=True)
            )
            shorter = source._replace(entry=job.model_copy(update={"operations": steps}))
            routing = builder.build(shorter, self._merged.job_rows.get(name))
            details = dict(routing.details)
            for key, share in shares.items() if job.quantity else ():
                of_job = float(_part(job.quantity or 0, share))
                details[key] = replace(details.get(key, OperationDetails()), job_quantity=of_job)
            yield name, routing._replace(details=details)

    def warn(self, times: TimeConverter) -> None:
        """Until the steps that get less are done. Where none follows, for a day."""
        for job, operation, made, planned, share in self._shortfalls:
            text = (
                f"Job {quoted(job.id)}, operation {quoted(operation)} is done with "
                f"{figure(float(made))} of {figure(float(planned))} pieces"
            )
            until: int | OperationKey | None
            if operation in (last_steps := job.last_steps):
                until = _a_day_after(self._reports[job.id, operation], times)
            else:
                text += f", so the steps after it are planned for {float(share * 100):.3g}% of their quantity"
                keys = ((job.id, name) for name in last_steps if name in self._shares[job.id])
                until = next((key for key in keys if key not in self._done), None)
            if until is not None:
                mend = "If the rest is still to be made, report it as `paused`."
                times.diagnostics.warn(f"{text}. {mend}", until=until)

    def _shares_left(self, job: JobEntry, made: Mapping[str, Fraction]) -> dict[str, Fraction]:
        """The steps that get less than all. A count is a fact, and beats what the steps before it left."""
        whole = dict(zip(job.operation_ids, map(job.pieces, job.operations), strict=True))
        predecessors, got, passed_on = job.predecessors, {}, dict[str, Fraction]()
        for name in TopologicalSorter(predecessors).static_order():
            share = min((passed_on[each] for each in predecessors[name]), default=Fraction(1))
            got[name] = passed_on[name] = share
            planned = _part(whole[name], share)
            if planned and made.get(name, planned) != planned:
                passed_on[name] = min(made[name] / whole[name], Fraction(1))
                if made[name] < planned:
                    self._shortfalls.append(Shortfall(job, name, made[name], planned, passed_on[name]))
        return {name: share for name, share in got.items() if share < 1}


def _part(pieces: Pieces, share: Fraction) -> Fraction:
    """Whole pieces stay whole: a box that is half full is still packed."""
    return Fraction(math.ceil(pieces * share)) if pieces.denominator == 1 else pieces * share


def _a_day_after(report: GivenProgress, times: TimeConverter) -> int:
    known = times.if_readable(report.end, end_of_day=True), times.if_readable(report.now)
    arrival = int(report.arrival or 0) if times.timescale.dated else 0
    return next((tick for tick in known if tick is not None), arrival) + times.timescale.ticks(DAY)
