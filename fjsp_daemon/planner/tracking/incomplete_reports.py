"""Progress reports, with what they leave out filled in."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from fjsp_daemon.planner.needs import Need, filled, has_setup_needs
from fjsp_daemon.planner.previous_plan import Placed, PreviousPlan, has_started
from fjsp_daemon.planner.segments import NOT_YET, begun_by, holders_at, segments_of, stretched, with_segments
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.handovers import Handovers
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_daemon.planner.wording import name_some
from fjsp_daemon.planner.worked_time import WorkedTime, expected_end
from fjsp_daemon.shop_state import ProgressReport, ShopState
from fjsp_solver import MAX_TICKS, Operation, OperationKey, Progress, Segment

_NOBODY = (Segment(-MAX_TICKS, NOT_YET, ()),)


def likeliest_machine(step: Operation, row: Placed | None) -> str:
    return row.machine if row else min(step.durations, key=step.durations.__getitem__)


def _all_among(report: ProgressReport, segments: Sequence[Segment]) -> bool:
    return {*report.resources} <= {name for segment in segments for name in segment.resources}


class ReportCompleter:
    """A value that was filled in once is taken from the last plan ever after, so the work never moves."""

    def __init__(
        self,
        state: ShopState,
        index: ShopIndex,
        rows: Mapping[OperationKey, Placed],
        last: PreviousPlan,
        now: int,
    ) -> None:
        self._index, self._rows, self._last, self._now = index, rows, last, now
        self._followed = state.tracking == "assumed"
        self._first_tick = -MAX_TICKS if state.timescale.dated else 0
        self._earlier = {key_of(report): report for report in last.carry_over.applied_reports}
        done = [(r.end, r) for r in state.progress if r.status == "done" and r.end is not None]
        self._ends = {key_of(report): end for end, report in done}
        self._machine_ends: dict[str, list[int]] = defaultdict(list)
        for end, report in sorted(done, key=lambda each: each[0]):
            self._machine_ends[self._machine(report)].append(end)

    def complete(self, report: ProgressReport) -> Progress:
        key, machine = key_of(report), self._machine(report)
        row = self._rows.get(key)
        if row is not None and row.machine != machine:
            row = None
        said_at = self._now if report.reported_at is None else report.reported_at
        if report.status == "setup":
            return self._setup(report, machine, row, said_at)
        planned = self._planned_work(report, machine, row)
        start, end = report.start, report.end
        if report.status == "done" and end is None:
            end = self._end(report, machine, row, planned, said_at)
        if start is None:
            start = self._start(report, machine, row, planned, said_at if end is None else end)
        setup_start = row.setup_start if row is not None and row.start == start else None
        setters = row.setup_resources if row is not None and setup_start is not None else ()
        fact = Progress(
            *key,
            "running" if end is None else "done",
            machine,
            start,
            end=end,
            remaining=report.remaining if end is None else None,
            reported_at=report.reported_at,
            setup_start=setup_start if report.setup_start is None else min(report.setup_start, start),
            setup_resources=report.setup_resources or setters,
            place=None if row is None else row.place,
        )
        if end is not None and row is not None and row.status == "done" and _all_among(report, planned):
            return with_segments(fact, stretched(planned, start, end), self._now)
        if self._index.resources or report.resources or planned[0].resources:
            fact = self._at_their_pace(
                self._with_people(fact, report, row, planned, said_at), report, said_at
            )
        return self._with_earlier_amount(fact, report, said_at)

    def _with_earlier_amount(self, fact: Progress, report: ProgressReport, said_at: int) -> Progress:
        """A report that only confirms the work leaves no more to do than an earlier one did."""
        before, whole = report.left_before, self._index.operations[key_of(fact)].durations.get(fact.machine)
        if before is None or not whole or (report.part and before.remaining is None):
            return fact
        left = dict(before.pieces_left or ()).get(fact.machine, whole)
        left = -(-WorkedTime.of_fact(self._index, fact).duration(said_at) * left // whole)
        capped = replace(fact, remaining=left if before.remaining is None else before.remaining)
        ends = [expected_end(self._index, each, self._now, MAX_TICKS) for each in (fact, capped)]
        return capped if ends[1] is not None and ends[1] < (ends[0] or MAX_TICKS) else fact

    def _setup(self, report: ProgressReport, machine: str, row: Placed | None, said_at: int) -> Progress:
        key = key_of(report)
        end = said_at if report.end is None and report.remaining == 0 else report.end
        start = report.start
        if start is None:
            start = said_at if end is None else min(end, said_at)
            if row is not None and row.setup_start is not None and self._followed:
                start = min(start, row.setup_start)
        own_setters = has_setup_needs(self._index.operations[key], self._index.machine(machine))
        planned = (
            _NOBODY if row is None else row.setup if own_setters or row.setup_resources else row.work[:1]
        )
        end = None if end is None else max(start, end)
        fact = Progress(*key, "setup", machine, start, end=end, place=None if row is None else row.place)
        fact = self._with_people(fact, report, row, planned, said_at)
        return fact if own_setters else replace(fact, resources=fact.setup_resources)

    def _planned_work(self, report: ProgressReport, machine: str, row: Placed | None) -> Sequence[Segment]:
        """Done work has its planned resources only if a plan had shown it under way, or was followed."""
        if row is not None and has_started(row):
            return row.work
        as_planned = report.status != "done" or self._followed
        first, *later = row.work if row and as_planned else self._only_tools(report, machine)
        if not has_setup_needs(self._index.operations[key_of(report)], self._index.machine(machine)):
            others = Counter(first.resources) - Counter(report.setup_resources)
            first = first._replace(resources=(*report.setup_resources, *others.elements()))
        return [first, *later]

    def _only_tools(self, report: ProgressReport, machine: str) -> Sequence[Segment]:
        """Those that leave no choice. Where they were last decides the next setup."""
        sole = (name for need in self._needs(report, machine) if len(need) == 1 for name in need)
        return [_NOBODY[0]._replace(resources=tuple(filter(self._index.is_tool, sole)))]

    def _with_people(
        self,
        fact: Progress,
        report: ProgressReport,
        row: Placed | None,
        planned: Sequence[Segment],
        said_at: int,
    ) -> Progress:
        index, key = self._index, key_of(report)
        earlier = self._earlier.get(key)
        handovers = Handovers(
            index=index,
            needs=self._needs(report, fact.machine),
            report=report,
            said_at=max(fact.start, min(said_at, self._now) if fact.end is None else fact.end - 1),
            earlier=earlier if earlier and (earlier.status == "setup") == (fact.status == "setup") else None,
            shown_at=self._last.now if row is not None and has_started(row) else -MAX_TICKS,
            now=self._now,
        )

        def stood_since(segment: Segment) -> bool:
            assert row is not None and report.remaining is not None
            time = WorkedTime.of_row(index, row)
            left = time.between(segment.start, row.end) - time.between(segment.start, segment.end)
            return report.remaining >= left

        whole = stretched(planned, fact.start, NOT_YET if fact.end is None else fact.end)
        named = report.resources if said_at >= self._now else ()
        return with_segments(fact, handovers.segments(whole, stood_since), self._now, named)

    def _at_their_pace(self, fact: Progress, report: ProgressReport, said_at: int) -> Progress:
        """With `by`, the solver counts what is left in the time of the next operator to have worked on it."""
        key, segments = key_of(fact), segments_of(fact)
        if fact.remaining is None or not self._index.operations[key].by:
            return fact
        meant = holders_at(segments, said_at, report.resources)
        if report.pieces_left is not None or not _all_among(report, begun_by(segments, said_at)):
            meant = report.resources
        since = (each for each in segments if max(said_at, each.start) < min(each.end, self._now))
        counted = next((each.resources for each in since), fact.resources)
        old, new = (self._index.duration(key, fact.machine, who) for who in (meant, counted))
        return replace(fact, remaining=-(-fact.remaining * new // old)) if old else fact

    def _needs(self, report: ProgressReport, machine: str) -> Sequence[Need]:
        of = self._index.needs.of_setup if report.status == "setup" else self._index.needs.of_work
        return of(self._index.operations[key_of(report)], self._index.machine(machine))

    def _time(self, report: ProgressReport, machine: str, planned: Sequence[Segment]) -> WorkedTime:
        """For guessing its start or end, before it is known who had it when."""
        if len(planned) == 1 or not _all_among(report, planned):
            likely = filled(self._needs(report, machine), report.resources, planned[0].resources)
            planned = [planned[0]._replace(resources=likely)]
        return WorkedTime.of(self._index, machine, stretched(planned, -MAX_TICKS, NOT_YET), key_of(report))

    def in_the_past(self, instant: int) -> int:
        return max(self._first_tick, min(instant, self._now))

    def warnings(self, reports: Iterable[ProgressReport]) -> list[str]:
        """The start of done work is left out: it has no bearing on the plan."""
        guessed: dict[str, list[OperationKey]] = {"machine": [], "start": [], "end": []}
        for report in reports:
            key = key_of(report)
            if report.machine is None and len(self._index.operations[key].durations) > 1:
                guessed["machine"].append(key)
            if report.status != "done" and (report.start, report.end, report.remaining) == (None, None, None):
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

    def _end(
        self,
        report: ProgressReport,
        machine: str,
        row: Placed | None,
        planned: Sequence[Segment],
        said_at: int,
    ) -> int:
        if (
            row is not None
            and report.start in (None, row.start)
            and (row.status == "done" or row.end <= said_at)
        ):
            return row.end
        if report.start is None:
            return said_at
        time = self._time(report, machine, planned)
        end = time.end_of(report.start, time.duration(report.start), said_at)
        return max(report.start, said_at) if end is None else end

    def _start(
        self,
        report: ProgressReport,
        machine: str,
        row: Placed | None,
        planned: Sequence[Segment],
        latest: int,
    ) -> int:
        if row is not None and row.start <= latest and has_started(row):
            return row.start
        key, time = key_of(report), self._time(report, machine, planned)
        if row is not None and row.start < latest and self._followed:
            start = row.start
        elif report.status == "done":
            start = time.start_of(latest, time.duration(latest))
        elif report.remaining is not None:
            start = time.start_of(latest, max(time.duration(latest) - report.remaining, 0))
        else:
            start = latest
        # A guess should not contradict what is known: the work before it, in its job and on its machine.
        ends = self._machine_ends[machine] if self._index.capacity(machine) == 1 else []
        earlier = bisect_right(ends, latest - 1 if report.status == "done" else latest)
        awaited = (other for other in self._index.predecessors(key) if not self._index.overlaps(other, key))
        known = [self._ends[other] for other in awaited if other in self._ends]
        return min(max(start, self._first_tick, *known, *ends[max(earlier - 1, 0) : earlier]), latest)
