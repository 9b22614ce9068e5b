"""Pins and `after`. They must be right when they arrive, and lapse when what they name leaves the shop."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.shop_model import JobEntry, PinEntry, listed_needs
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.ledger.entries.known_ids import KnownIds
from fjsp_daemon.ledger.files import AcceptedFile, Rank
from fjsp_daemon.ledger.merging import MergedEntries, Sourced
from fjsp_daemon.ledger.retained import LastStep, Name, Retained
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_solver import Job, Operation, OperationKey, Pin

_MAX_CYCLES = 20
_MAX_NAMED = 10


@dataclass(frozen=True, slots=True)
class References:
    merged: MergedEntries
    known_ids: KnownIds
    retained: Retained
    times: TimeConverter

    def jobs(self) -> tuple[Job, ...]:
        """The shop's jobs, waiting only for jobs that it has."""
        jobs = {name: routing.job for name, routing in self.known_ids.routings.items()}
        waiting = [name for name, routing in self.known_ids.routings.items() if routing.waits]
        if waiting:
            finished = self._finished()
            for name in waiting:
                steps = [
                    self._waiting(name, at, step, finished) for at, step in enumerate(jobs[name].operations)
                ]
                jobs[name] = replace(jobs[name], operations=tuple(steps))
            self._check_cycles({name: jobs[name] for name in waiting})
        return tuple(jobs.values())

    def pins(self, earlier: Mapping[OperationKey, Sourced[PinEntry]]) -> Iterator[tuple[Pin, AcceptedFile]]:
        diagnostics = self.times.diagnostics
        for key, (file, position, entry) in self.merged.pins.items():
            path, step = ("pins", position), self.known_ids.operation(*key)
            start = self.times.instant(file, (*path, "start"), entry.start)
            if file in diagnostics.incoming and (key not in earlier or earlier[key].entry != entry):
                self.known_ids.check(file, path, entry, self.retained, diagnostics)
                self._check_eligible(file, path, entry, step)
                self._check_needed(file, path, entry, step)
            gone = self._gone(entry, step)
            if gone is None:
                yield Pin(*key, machine=entry.machine, start=start, resources=entry.resources), file
            elif key not in self.retained.reports:
                place = f"job {quoted(entry.job)}, operation {quoted(entry.operation)}"
                text = f"{file.name}: the pin of {place} is let go: {gone} has left the shop. Remove it."
                # Open work must not lose its pin unnoticed, though the file has nothing else in use.
                diagnostics.warn(text, None if step else file)

    def _gone(self, pin: PinEntry, step: Operation | None) -> str | None:
        if step is None:
            return "that operation"
        if pin.machine is not None and pin.machine not in self.known_ids.machines:
            return "its machine"
        absent = (name for name in pin.resources if not self.known_ids.members.is_resource(name))
        return next((f"resource {quoted(name)}" for name in absent), None)

    def _check_needed(self, file: AcceptedFile, path: KeyPath, pin: PinEntry, step: Operation | None) -> None:
        if step is None or not pin.resources or not step.durations:
            return
        needs = {*step.needs, *(step.setup_needs or ())}
        for machine in [pin.machine] if pin.machine and pin.machine in step.durations else step.durations:
            needs.update((step.by or {}).get(machine, ()))
            if source := self.merged.machines.get(machine):
                for listed in (source.entry.needs, source.entry.setup_needs or ()):
                    needs.update(name for _, name, count in listed_needs(listed) if count)
        members = self.known_ids.members
        able = {name for need in needs for name in members.resources.get(need, ())}
        for at, name in enumerate(pin.resources):
            if members.is_resource(name) and name not in able:
                named = ", ".join(map(quoted, sorted(able)[:_MAX_NAMED]))
                mend = f"Name one of: {named}." if able else "Give the operation 'needs', or remove this."
                cause = f"{quoted(name)} meets no need of this operation"
                self.times.diagnostics.add(file, (*path, "resources", at), cause, mend)

    def _finished(self) -> set[str]:
        """Of the jobs that have left. Where the last step was not noted, the reports have to tell."""
        reports, noted = self.retained.reports, self.retained.last_steps
        unfinished = {job for (job, _), report in reports.items() if report.status != "done"}
        finished = {job for job, _ in reports}.difference(unfinished, noted)
        return finished.union(filter(self.retained.left_finished, noted)).difference(self.merged.cancelled)

    def _check_eligible(
        self, file: AcceptedFile, path: KeyPath, pin: PinEntry, step: Operation | None
    ) -> None:
        if (
            step
            and step.durations
            and pin.machine in self.known_ids.machines
            and pin.machine not in step.durations
        ):
            cause = f"{quoted(pin.machine or '')} cannot do this operation"
            mend = f"Name one of its machines: {', '.join(map(quoted, list(step.durations)[:_MAX_NAMED]))}."
            self.times.diagnostics.add(file, (*path, "machine"), cause, mend)

    def _waiting(self, job: str, at: int, step: Operation, finished: set[str]) -> Operation:
        absent = [name for name in step.after if name not in self.known_ids.routings]
        source, diagnostics = self.merged.jobs[job], self.times.diagnostics
        report = self.retained.reports.get((job, step.id))
        for name in absent:
            had = Name("job", name) in self.retained.departed
            if not had and source.file in diagnostics.incoming and source.file not in diagnostics.skipping:
                diagnostics.unknown(
                    source.file, _after_path(source, at, name), "job", name, self.known_ids.routings
                )
            elif name not in finished and (report is None or report.status == "open"):
                text = (
                    f"Job {quoted(job)} no longer waits for job {quoted(name)}, which has left the shop."
                    if had
                    else f"Job {quoted(job)} does not wait for job {quoted(name)}, which the shop never had."
                )
                mend = "If that job is still to be done, send it; if not, remove it from 'after'."
                diagnostics.warn(f"{text} {mend}", urgent=True, until=(job, step.id))
        if not absent:
            return step
        releases = [tick for tick in (step.release, *map(self._end_of_lag, absent)) if tick is not None]
        present = tuple(name for name in step.after if name in self.known_ids.routings)
        return replace(step, after=present, release=max(releases, default=None))

    def _end_of_lag(self, job: str) -> int | None:
        """A finished part still has to cool or travel after it has left the shop."""
        last = self.retained.last_steps.get(job)
        if last is None or not self.retained.left_finished(job):
            return None
        ends = (self._end_of_step_lag(job, step) for step in (last, *last.branches))
        return max((end for end in ends if end is not None), default=None)

    def _end_of_step_lag(self, job: str, step: LastStep) -> int | None:
        timescale = self.times.timescale
        if step.lag is None:
            return None
        ends = [step.end if step.dated == timescale.dated else None]
        if self.retained.reported_done(key := (job, step.operation)):
            report = self.retained.reports[key]
            ends = [
                self.times.if_readable(report.end, end_of_day=True),
                *ends,
                self.times.if_readable(report.now),
            ]
            ends.append(int(report.arrival) if report.arrival and timescale.dated else None)
        end = next((tick for tick in ends if tick is not None), None)
        return None if end is None else end + min(step.lag.ticks(timescale, step.unit), self.times.longest)

    def _check_cycles(self, waiting: Mapping[str, Job]) -> None:
        graph = {
            name: [other for step in job.operations for other in step.after] for name, job in waiting.items()
        }
        for _ in range(_MAX_CYCLES):
            try:
                TopologicalSorter(graph).prepare()
            except CycleError as error:
                cycle = error.args[1][:0:-1]
                self._report_cycle(cycle)
                for name in cycle:
                    del graph[name]
            else:
                return

    def _newness(self, job: str) -> tuple[bool, Rank]:
        file = self.merged.jobs[job].file
        return file in self.times.diagnostics.incoming, file.rank

    def _report_cycle(self, cycle: list[str]) -> None:
        """Each job of the cycle waits for the next. The newest file closed it."""
        first = max(range(len(cycle)), key=lambda at: self._newness(cycle[at]))
        names = [*cycle[first:], *cycle[: first + 1]]
        source = self.merged.jobs[names[0]]
        at = next(at for at, step in enumerate(source.entry.operations) if names[1] in step.after)
        chain = " waits for ".join(map(quoted, names[:_MAX_NAMED])) + (
            " ..." if len(names) > _MAX_NAMED else ""
        )
        path = _after_path(source, at, names[1])
        self.times.diagnostics.add(
            source.file, path, f"this makes a cycle: {chain}", "Remove one of these links."
        )


def _after_path(source: Sourced[JobEntry], at: int, name: str) -> KeyPath:
    return "jobs", source.position, "operations", at, "after", source.entry.operations[at].after.index(name)
