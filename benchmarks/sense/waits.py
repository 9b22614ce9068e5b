"""Whether planned work could start sooner than it does."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from benchmarks.sense.published import Published, Row
from benchmarks.sense.shop_files import MINUTE, NEVER, Key, instant
from benchmarks.sense.spans import Span


class Waits:
    """Frozen work keeps its place in the queue, so the gaps before it are not on offer."""

    def __init__(self, plan: Published, families: Mapping[str, set[str]]) -> None:
        """`families` has what each machine may be set up for. Any doubt counts in the plan's favour."""
        self._plan, self._files, self._families = plan, plan.files, families
        self._hours = {machine: plan.files.open_hours(machine) for machine in plan.files.machines}
        self._ends = {key: row.end for key, row in plan.rows.items()}
        self._planned = [
            row for row in plan.rows.values() if row.status == "planned" and self._is_judged(row)
        ]
        self._queues: dict[str, list[Row]] = {machine: [] for machine in self._hours}
        self._free = dict.fromkeys(self._hours, plan.now)
        for row in plan.rows.values():
            if row.started:
                self._free[row.machine] = max(self._free[row.machine], row.end)
            elif row.machine:
                self._queues[row.machine].append(row)

    def _is_judged(self, row: Row) -> bool:
        """Rows do not show which place they have, or for how long a setter is held."""
        plain_setup = row.setup_start is None or not (
            row.resources or row.setup_resources or "setup" in self._files.step(row.key)
        )
        return self._files.capacity(row.machine) == 1 and plain_setup

    def beyond_hold(self) -> Iterator[str]:
        hold = MINUTE * self._files.plant.get("hold", 15)
        for row in self._planned:
            for place, start in (
                ("its turn", self._in_turn(row, self._ends)[0]),
                ("a gap", self._in_gap(row)),
            ):
                if row.start - start > hold:
                    yield f"{row} could start {(row.start - start) / MINUTE:g} minutes sooner in {place}"

    def of_late_jobs(self) -> Iterator[str]:
        """With no start held anywhere, no late job may end sooner."""
        ends = dict(self._ends)
        for row in self._planned:
            ends[row.key] = self._in_turn(row, ends)[1]
        for name, job in self._files.jobs.items():
            last = max((self._plan.rows[key] for key in self._files.keys(name)), key=lambda row: row.end)
            late = last in self._planned and "due" in job and last.end > instant(job["due"])
            if late and (ends[last.key] < last.end or self._in_gap(last) < last.start):
                yield f"job {name} is late, and {last} could end sooner"

    def _in_turn(self, row: Row, ends: Mapping[Key, int]) -> Span:
        queue = self._queues[row.machine]
        place = queue.index(row)
        return self._run_after(queue[place - 1] if place else None, row, ends)

    def _in_gap(self, row: Row) -> int:
        """Its earliest start ahead of its turn that delays nothing and adds no setup time."""
        queue, hours = [None, *self._queues[row.machine]], self._hours[row.machine]
        if row.resources or any(
            o and (o.setup_resources or "setup" in self._files.step(o.key)) for o in queue
        ):
            return NEVER
        place = queue.index(row)
        before, spared = queue[place - 1], min(self._setups(queue[place - 1], row))
        if place + 1 < len(queue) and (following := queue[place + 1]):
            direct = max(self._setups(before, following))
            if hours.end_of(before.end if before else self._free[row.machine], direct) > following.start:
                return NEVER
            spared += min(self._setups(row, following)) - direct
        for first, second in pairwise(queue[:place]):
            if second is None or second.status != "planned":
                continue
            start, end = self._run_after(first, row, self._ends)
            [leaving] = self._setups(row, second)
            added = max(self._setups(first, row)) + leaving - min(self._setups(first, second))
            if added <= spared and end < NEVER and hours.end_of(end, leaving) <= second.start:
                return start
        return NEVER

    def _run_after(self, before: Row | None, row: Row, ends: Mapping[Key, int]) -> Span:
        hours = self._files.open_hours(row.machine, row.resources)
        free = ends[before.key] if before else self._free[row.machine]
        earliest = max(self._ready(row, ends), hours.end_of(free, max(self._setups(before, row))))
        if earliest >= NEVER:
            return NEVER, NEVER
        in_one_go = not self._files.step(row.key).get("interruptible", True)
        if row.segments:  # When it would end depends on who could carry on.
            return row.start if in_one_go else hours.run(earliest, 1)[0], row.end
        return hours.run(earliest, hours.between(row.start, row.end), in_one_go=in_one_go)

    def _ready(self, row: Row, ends: Mapping[Key, int]) -> int:
        job, rows = self._files.jobs[row.key[0]], self._plan.rows
        return max(
            self._plan.now,
            instant(job["release"]) if "release" in job else 0,
            *(ends[key] + lag for key, lag in self._files.awaited(row.key)),
            *(rows[key].end for key in self._files.descendants(row.key) if rows[key].started),
            *(self._held_until(other, row) for other in rows.values() if row.resources and other is not row),
        )

    def _held_until(self, other: Row, row: Row) -> int:
        """It keeps its turn with each of its resources."""
        if (other.started or other.start <= row.start) and row.all_resources & other.all_resources:
            return other.end
        sets_up_first = other.setup_start is not None and other.setup_start < row.start and not other.started
        setters = {
            *other.setup_resources,
            *(name for each in other.setup_segments for name in each.resources),
        }
        if sets_up_first and row.all_resources & setters:
            return other.start
        return 0

    def _setups(self, before: Row | None, row: Row) -> set[int]:
        """The times that the setup may still take."""
        families = {self._files.family(before.key)} if before else self._families[row.machine]
        times = {self._files.setup(row.machine, family, self._files.family(row.key)) for family in families}
        if before is None and row.setup_start is not None and row.setup_start < self._plan.now:
            # The shifts may have changed since it began, so only the plan can tell how far it has got.
            left = self._hours[row.machine].between(self._plan.now, row.start)
            return {0, min(left, max(times))}
        return times
