"""Progress reports, with what they leave out filled in."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from fjsp_daemon.planner.needs import Need, filling, has_setup_needs
from fjsp_daemon.planner.previous_plan import Placed, has_started
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.wording import name_some
from fjsp_daemon.shop_state import ProgressReport, ShopState
from fjsp_solver import MAX_TICKS, Operation, OperationKey, Progress


def key_of(report: ProgressReport | Progress) -> OperationKey:
    return report.job, report.operation


def likeliest_machine(step: Operation, row: Placed | None) -> str:
    return row.machine if row else min(step.durations, key=step.durations.__getitem__)


class ReportCompleter:
    """A value that was filled in once is taken from the last plan ever after, so the work never moves."""

    def __init__(
        self, state: ShopState, index: ShopIndex, rows: Mapping[OperationKey, Placed], now: int
    ) -> None:
        self._index, self._rows, self._now = index, rows, now
        self._followed = state.tracking == "assumed"
        self._first_tick = -MAX_TICKS if state.timescale.dated else 0
        self._ends = {key_of(report): report.end for report in state.progress if report.end is not None}
        self._machine_ends: dict[str, list[int]] = defaultdict(list)
        for report in sorted(state.progress, key=lambda report: report.end or 0):
            if report.end is not None:
                self._machine_ends[self._machine(report)].append(report.end)

    def complete(self, report: ProgressReport) -> Progress:
        machine = self._machine(report)
        row = self._rows.get(key_of(report))
        if row is not None and row.machine != machine:
            row = None
        said_at = self._now if report.reported_at is None else report.reported_at
        if report.status == "setup":
            planned = row.setup_start if row is not None and self._followed else None
            guess = said_at if planned is None else min(planned, said_at)
            return self._setup(report, machine, row, guess if report.start is None else report.start)
        report = replace(report, resources=self._resources(report, machine, row))
        end = self._end(report, machine, row, said_at) if report.status == "done" else None
        start = report.start
        if start is None:
            start = self._start(report, machine, row, said_at if end is None else end)
        planned = row.setup_start if row is not None and row.start == start else None
        setters = row.setup_resources if row is not None and planned is not None else ()
        return Progress(
            *key_of(report),
            "running" if end is None else "done",
            machine,
            start,
            end=end,
            remaining=report.remaining if end is None else None,
            reported_at=report.reported_at,
            setup_start=planned if report.setup_start is None else min(report.setup_start, start),
            resources=report.resources,
            setup_resources=report.setup_resources or setters,
            place=None if row is None else row.place,
        )

    def _setup(self, report: ProgressReport, machine: str, row: Placed | None, start: int) -> Progress:
        step, model = self._index.operations[key_of(report)], self._index.machine(machine)
        own_setters = has_setup_needs(step, model)
        planned = () if row is None else row.setup_resources if own_setters else row.resources
        setters = self._filled(
            self._index.needs.of_setup(step, model), report.resources, planned, lasting=True
        )
        return Progress(
            *key_of(report),
            "setup",
            machine,
            start,
            resources=() if own_setters else setters,
            setup_resources=setters,
            place=None if row is None else row.place,
        )

    def _resources(self, report: ProgressReport, machine: str, row: Placed | None) -> tuple[str, ...]:
        """Done work has its planned resources only if a plan had shown it under way, or was followed."""
        step, model = self._index.operations[key_of(report)], self._index.machine(machine)
        done = report.status == "done"
        if (
            row is not None
            and row.status == "done"
            and done
            and not Counter(report.resources) - Counter(row.resources)
        ):
            return row.resources
        likely = [] if has_setup_needs(step, model) else list(report.setup_resources)
        if row is not None and (not done or has_started(row) or self._followed):
            likely += (Counter(row.resources) - Counter(likely)).elements()
        if not likely:
            return report.resources
        return self._filled(
            self._index.needs.of_work(step, model), report.resources, likely, lasting=not done
        )

    def _filled(
        self, needs: Sequence[Need], reported: tuple[str, ...], planned: Sequence[str], *, lasting: bool
    ) -> tuple[str, ...]:
        """With `lasting`, nobody is filled in who is away for good: no work is lost because of a guess."""
        others = [
            name
            for name in (Counter(planned) - Counter(reported)).elements()
            if name in self._index.resources
            and not (
                lasting
                and any(d.end is None and d.start <= self._now for d in self._index.resources[name].downtime)
            )
        ]
        return (*reported, *filling(needs, [*reported, *others])[len(filling(needs, reported)) :])

    def in_the_past(self, instant: int) -> int:
        return max(self._first_tick, min(instant, self._now))

    def warnings(self, reports: Iterable[ProgressReport]) -> list[str]:
        """The start of done work is left out: it has no bearing on the plan."""
        guessed: dict[str, list[OperationKey]] = {"machine": [], "start": [], "end": []}
        for report in reports:
            key = key_of(report)
            if report.machine is None and len(self._index.operations[key].durations) > 1:
                guessed["machine"].append(key)
            if report.status != "done" and report.start is None and report.remaining is None:
                guessed["start"].append(key)
            if report.status == "done" and report.end is None:
                guessed["end"].append(key)
        return [
            f"Progress gives no `{field}` for {name_some(keys)}, so it is a guess. Report it if you can."
            for field, keys in guessed.items()
            if keys
        ]

    def _machine(self, report: ProgressReport) -> str:
        key = key_of(report)
        return report.machine or likeliest_machine(self._index.operations[key], self._rows.get(key))

    def _end(self, report: ProgressReport, machine: str, row: Placed | None, said_at: int) -> int:
        if report.end is not None:
            return report.end
        if (
            row is not None
            and report.start in (None, row.start)
            and (row.status == "done" or row.end <= said_at)
        ):
            return row.end
        if report.start is None:
            return said_at
        work = self._index.duration(key_of(report), machine, report.resources)
        end = self._index.open_time(machine, report.resources).end_of(report.start, work, said_at)
        return max(report.start, said_at) if end is None else end

    def _start(self, report: ProgressReport, machine: str, row: Placed | None, latest: int) -> int:
        if row is not None and row.start <= latest and has_started(row):
            return row.start
        key = key_of(report)
        work, time = (
            self._index.duration(key, machine, report.resources),
            self._index.open_time(machine, report.resources),
        )
        if row is not None and row.start < latest and self._followed:
            start = row.start
        elif report.status == "done":
            start = time.start_of(latest, work)
        elif report.remaining is not None:
            start = time.start_of(latest, max(work - report.remaining, 0))
        else:
            start = latest
        # A guess should not contradict what is known: the work before it, in its job and on its machine.
        ends = self._machine_ends[machine] if self._index.capacity(machine) == 1 else []
        earlier = bisect_right(ends, latest - 1 if report.status == "done" else latest)
        awaited = (other for other in self._index.predecessors(key) if not self._index.overlaps(other, key))
        known = [self._ends[other] for other in awaited if other in self._ends]
        return min(max(start, self._first_tick, *known, *ends[max(earlier - 1, 0) : earlier]), latest)
