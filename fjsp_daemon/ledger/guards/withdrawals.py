"""Notes the jobs that files withdraw, holds them to `withdrawal_limit`, and warns of unfinished work."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.shop_model import JobEntry
from fjsp_daemon.ledger.entries.known_ids import KnownIds
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.merging import MergedEntries, Sourced, jobs_in_force
from fjsp_daemon.ledger.retained import GivenProgress, LastStep, Retained, Withdrawal
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_daemon.time.timescale import DAY
from fjsp_solver import OperationKey, Progress

LIMIT_PASSED = "passes the withdrawal_limit of"
MAX_WITHDRAWALS = 5
_MAX_NAMED = 20


class Step(NamedTuple):
    """An arriving file that may withdraw jobs, and the shop's files without and with it."""

    file: AcceptedFile
    before: Sequence[AcceptedFile]
    after: Sequence[AcceptedFile]
    limit: float | None


@dataclass(frozen=True)
class WorkDone:
    """By the last plan and the reports that it knew, unless a report has only just arrived."""

    reports: Mapping[OperationKey, GivenProgress]
    earlier_reports: Mapping[OperationKey, GivenProgress]
    tracked: Callable[[], Sequence[Progress]]

    @cached_property
    def facts(self) -> dict[OperationKey, Progress]:
        return {(fact.job, fact.operation): fact for fact in self.tracked()}

    def status(self, key: OperationKey) -> str | None:
        report = self.reports.get(key)
        if key in self.facts and report == self.earlier_reports.get(key):
            return self.facts[key].status
        if report is None:
            return None
        return "paused" if report.status == "open" and report.pause and report.pause.begun else report.status

    def under_way(self, key: OperationKey) -> bool:
        return self.status(key) in ("setup", "running", "paused")

    def started(self, job: JobEntry) -> bool:
        return any(self.status((job.id, step)) not in (None, "open") for step in job.operation_ids)

    def finished(self, job: JobEntry) -> bool:
        """Earlier steps that were never reported count as done, as they do in planning."""
        return all(self.status((job.id, step)) == "done" for step in job.last_steps) and all(
            self.status((job.id, step)) in (None, "done") for step in job.operation_ids
        )


@dataclass(frozen=True, slots=True)
class Withdrawals:
    merged: MergedEntries
    known_ids: KnownIds
    times: TimeConverter
    now: int | None

    def noted(self, retained: Retained, steps: Sequence[Step], before: KnownIds, work: WorkDone) -> Retained:
        last_steps = {job: step for job, step in retained.last_steps.items() if job not in self.merged.jobs}
        noted = [self._carried_on(each, steps) for each in retained.withdrawals]
        for step in steps:
            had, has = jobs_in_force(step.before), jobs_in_force(step.after)
            if gone := [name for name in had if name not in has]:
                absent = [name for name in gone if name not in self.merged.jobs]
                cancelled = set(step.file.content.cancel)
                for name in absent:
                    last_steps[name] = self._last_step(had[name], work, cancelled=name in cancelled)
                noted.append(self._judged(step, gone, had, work))
        noted += self._shortened_routings(before, work)
        retained = replace(retained, last_steps=last_steps)
        current = [each for each in noted if each and any(self._texts(each, retained))]
        return replace(retained, withdrawals=tuple(current[-MAX_WITHDRAWALS:]))

    def warn(self, retained: Retained) -> None:
        for withdrawal in reversed(retained.withdrawals):
            for text in self._texts(withdrawal, retained):
                self.times.diagnostics.warn(text, urgent=True, until=withdrawal.until)

    @property
    def _until(self) -> int | None:
        return None if self.now is None else self.now + self.times.timescale.ticks(DAY)

    def _carried_on(self, withdrawal: Withdrawal, steps: Sequence[Step]) -> Withdrawal | None:
        """Once a final plan has shown it, time, the next export or a `cancel` settles it."""
        if not withdrawal.shown:
            return replace(withdrawal, until=self._until)
        if self.now is not None and withdrawal.until is not None and self.now >= withdrawal.until:
            return None
        files = [step.file for step in steps if step.file.rank > withdrawal.rank]
        if any(file.name == withdrawal.file or file.content.lists_in_full("jobs") for file in files):
            return None
        cancelled = {name for file in files for name in file.content.cancel}
        return replace(
            withdrawal,
            started=tuple(name for name in withdrawal.started if name not in cancelled),
            left_out=tuple(name for name in withdrawal.left_out if name not in cancelled),
        )

    def _judged(
        self, step: Step, gone: Sequence[str], had: Mapping[str, Sourced[JobEntry]], work: WorkDone
    ) -> Withdrawal:
        file, cancelled = step.file, set(step.file.content.cancel)
        unfinished = {name for name, source in had.items() if not work.finished(source.entry)}
        gone = [name for name in gone if name in unfinished]
        full = file.content.lists_in_full("jobs")
        # A job may move from one file to another in one burst.
        left_out = [name for name in gone if name not in cancelled and (full or name not in self.merged.jobs)]
        over = step.limit is not None and len(left_out) > round(step.limit * len(unfinished), 6)
        if over and step.limit is not None and not file.parsed.faults:
            cause = (
                f"it leaves out {len(left_out):,} of {len(unfinished):,} unfinished jobs, which "
                f"{LIMIT_PASSED} {step.limit * 100:g}%: {_named(left_out)}"
            )
            mend = "If it is complete, list them in 'cancel', or give it 'withdrawal_limit: 100%'."
            self.times.diagnostics.add(file, ("snapshot" if full else "jobs",), cause, mend)
        return Withdrawal(
            file=file.name,
            rank=file.rank,
            started=tuple(name for name in gone if work.started(had[name].entry)),
            left_out=tuple(left_out) if 2 * len(left_out) > len(unfinished) else (),
            unfinished=len(unfinished),
            until=self._until,
        )

    def _shortened_routings(self, before: KnownIds, work: WorkDone) -> Iterator[Withdrawal]:
        lost: dict[AcceptedFile, list[OperationKey]] = {}
        incoming = self.times.diagnostics.incoming
        for name, routing in before.routings.items():
            if (source := self.merged.jobs.get(name)) and source.entry is not routing.entry:
                kept = set(source.entry.operation_ids)
                for key in ((name, step) for step in routing.entry.operation_ids if step not in kept):
                    if work.under_way(key):
                        lost.setdefault(
                            source.file if source.file in incoming else [*incoming][-1], []
                        ).append(key)
        for file, keys in lost.items():
            yield Withdrawal(file=file.name, rank=file.rank, operations=tuple(keys), until=self._until)

    def _last_step(self, source: Sourced[JobEntry], work: WorkDone, *, cancelled: bool) -> LastStep:
        job, finished = source.entry, work.finished(source.entry)
        entries = dict(zip(job.operation_ids, job.operations, strict=True))

        def noted(name: str) -> LastStep:
            fact = work.facts.get((job.id, name))
            return LastStep(
                operation=name,
                lag=None if cancelled else entries[name].lag,
                unit=source.file.content.unit,
                finished=finished,
                end=(self.now if fact is None or fact.end is None else fact.end) if finished else None,
                dated=self.times.timescale.dated,
            )

        *branches, last = map(noted, job.last_steps)
        return replace(last, branches=tuple(branches))

    def _texts(self, withdrawal: Withdrawal, retained: Retained) -> Iterator[str]:
        running = {job for (job, _), report in retained.reports.items() if report.status == "running"}

        def settled(name: str) -> bool:
            """A last step that is done says nothing of an earlier one that still runs."""
            return retained.left_finished(name) and (
                retained.last_steps[name].finished or name not in running
            )

        def missing(jobs: Sequence[str]) -> list[str]:
            return [name for name in jobs if name not in self.merged.jobs and not settled(name)]

        work = [f"job {quoted(name)}" for name in missing(withdrawal.started)]
        work += [
            f"job {quoted(job)} operation {quoted(step)}"
            for job, step in withdrawal.operations
            if not (self.known_ids.operation(job, step) or retained.reported_done((job, step)))
        ]
        if work:
            yield (
                f"{withdrawal.file} withdraws work that has started and is not finished: {_listed(work)}. "
                "If that is a mistake, send it again; if not, have the work stopped."
            )
        if 2 * len(left_out := missing(withdrawal.left_out)) > withdrawal.unfinished:
            yield (
                f"{withdrawal.file} leaves out {len(left_out):,} of {withdrawal.unfinished:,} unfinished "
                f"jobs, and so withdraws {_named(left_out)}. If the file was cut off, send it again in full."
            )


def _named(jobs: Collection[str]) -> str:
    return _listed([quoted(name) for name in jobs])


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MAX_NAMED:,} more" if len(names) > _MAX_NAMED else ""
    return ", ".join(names[:_MAX_NAMED]) + more
