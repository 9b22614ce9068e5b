"""When operators leave a task, and who begins it or carries on."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from fjsp_daemon.planner.needs import filling
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.time.spans import gaps
from fjsp_daemon.trials.simulator.clock import NEVER, Clock, or_never
from fjsp_daemon.trials.simulator.hours import Hours, closures, is_closed_for
from fjsp_daemon.trials.simulator.tasks import Task
from fjsp_daemon.trials.simulator.units import Turn, Units
from fjsp_daemon.trials.simulator.work import Work
from fjsp_solver import OperationKey, Shop


class Crews:
    """A task has its planned crews while they apply. After that it takes whoever is able and free."""

    def __init__(self, shop: Shop, index: ShopIndex, units: Units, hours: Hours, clock: Clock) -> None:
        self._index, self._units, self._hours, self._clock = index, units, hours, clock
        self._operators = {each.id for each in shop.resources if each.kind == "operator"}
        self._pinned: Collection[OperationKey] = {(p.job, p.operation) for p in shop.pins if p.resources}

    def can_be_replaced(self, task: Task, name: str) -> bool:
        return name in self._operators and self._handover(task) < NEVER

    def review(self, task: Task) -> None:
        """Of a task that has a crew."""
        if task.progress.is_running:
            while task.turns and self._clock.has_reached(task.turns[0].start):
                task.turns.popleft().release()
        elif self._leaves(task, task.crew):
            task.dismiss_crew(self._clock.now)
            self._after(task, task.crew)

    def next_crew(self, task: Task) -> Turn | None:
        """The one that can take the task now."""
        while task.turns:
            turn = task.turns[0]
            if not self._clock.has_reached(turn.start):
                return None
            if self._applies(task, turn):
                return turn if turn.is_ready and self._can_work(task, task.holders(turn)) else None
            task.turns.popleft().release()
            self._after(task, turn)
            if not task.has_begun:
                task.crew = turn
        return self._out_of_turn(task)

    def could_finish(self, work: Work) -> bool:
        """As far as is known. If not, a setup for it would only block the machine."""
        return (
            self._hours.time([work.machine, *work.tools.names]).end_of(self._clock.now, work.given)
            is not None
        )

    def _handover(self, task: Task) -> int:
        return or_never(self._index.handover(task.key))

    def _applies(self, task: Task, turn: Turn) -> bool:
        if isinstance(task, Work) and not task.has_begun and (task.key in self._pinned or not task.given):
            return True
        replaced = Counter(task.crew.names) - Counter(turn.names) if task.has_begun else ()
        return not self._leaves(task, turn) and not self._staying(task, replaced)

    def _leaves(self, task: Task, crew: Turn) -> bool:
        """Whether an absence or a stop frees the crew, other than one through which the plan keeps it."""
        now, holders = self._clock.now, task.holders(crew)
        if not crew.names or self._hours.closed.isdisjoint(holders) or self._handover(task) >= NEVER:
            return False
        goes_on = or_never(self._hours.as_planned(holders).next_open(now))
        if now < goes_on < crew.end:
            return self._clock.has_reached(goes_on)
        until = min(or_never(self._hours.time(holders).next_open(now)), now + max(1, self._handover(task)))
        return any(self._is_freed(task, name, now, until) for name in crew.names)

    def _after(self, task: Task, turn: Turn) -> None:
        """If a turn is cut short, the work does not wait for the later ones."""
        goes_on = self._hours.as_planned(task.holders(turn)).next_open(self._clock.now)
        if or_never(goes_on) < turn.end:
            task.drop_turns()

    def _is_freed(self, task: Task, operator: str, start: int, end: int) -> bool:
        causes = [operator], [task.machine, *task.tools.names]
        return any(is_closed_for(self._hours.time(each), self._handover(task), start, end) for each in causes)

    def _staying(self, task: Task, operators: Iterable[str]) -> list[str]:
        """Those whom nothing has freed since the task came to stand."""
        until = self._clock.now + 1
        return [name for name in operators if not self._is_freed(task, name, task.segments[-1].end, until)]

    def _out_of_turn(self, task: Task) -> Turn | None:
        if not self._can_work(task, task.holders(Turn())):
            return None
        able = dict.fromkeys(name for need in task.needs for name in need)
        if task.has_begun or task.kept.names:
            able = {name: None for name in able if name in self._operators}
        free = [
            name
            for name in dict.fromkeys((*task.crew.names, *able))
            if name in able and self._can_work(task, [name])
            for _ in self._units.free(name, len(task.needs))
        ]
        # Those of the last crew come first, and then those whom the plan needs last.
        first = list((Counter(task.crew.names) & Counter(free)).elements())
        others = sorted((Counter(free) - Counter(first)).elements(), key=self._units.next_turn, reverse=True)
        chosen = Counter(filling(task.needs, [*task.equipment, *first, *others]))
        needed = len(filling(task.needs, task.resources) if task.has_begun else task.needs)
        crew = chosen - Counter(task.equipment)
        left_out = Counter(name for name in task.crew.names if name in able) - crew
        if chosen.total() < needed or (task.has_begun and self._staying(task, left_out)):
            return None
        if equipment := [name for name in crew.elements() if name not in self._operators]:
            task.kept = self._units.out_of_turn(equipment)
        return self._units.out_of_turn(name for name in crew.elements() if name in self._operators)

    def _can_work(self, task: Task, names: Sequence[str]) -> bool:
        if not isinstance(task, Work) or task.has_begun:
            return self._hours.closed.isdisjoint(names)
        if not task.given:
            return True
        if not self._hours.closed.isdisjoint(names):
            return False
        return self._clock.now == task.planned_start or self._expects_to_end(task, names)

    def _expects_to_end(self, work: Work, names: Sequence[str]) -> bool:
        """Before any of these closes for good, or closes at all if it may not pause."""
        now, end = self._clock.now, self._clock.now + work.given
        if not work.step.interruptible:
            return all(self._is_covered(work, name, now, end) for name in names)
        needed = [name for name in names if not self.can_be_replaced(work, name)]
        return not needed or self._hours.time(needed).end_of(now, work.given) is not None

    def _is_covered(self, work: Work, name: str, start: int, end: int) -> bool:
        """Whether it is open all the time, or else hands over to operators of whom one always is."""
        time = self._hours.time([name])
        if not (closed := closures(time, start, end)):
            return True
        if not self.can_be_replaced(work, name) or not is_closed_for(time, self._handover(work), *closed[0]):
            return False
        able = {other for need in work.needs if name in need for other in need}
        there = (gaps(closures(self._hours.time([other]), start, end), start, end) for other in able)
        return not gaps((span for spans in there for span in spans), start, end)
