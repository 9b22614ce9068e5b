"""A setup or an operation's work on the floor: who has had it, what it holds, and how far it is."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from fjsp_daemon.planner.needs import Need
from fjsp_daemon.trials.simulator.clock import NEVER
from fjsp_daemon.trials.simulator.progress import Progress
from fjsp_daemon.trials.simulator.units import Turn
from fjsp_solver import Machine, Operation, OperationKey, Segment


@dataclass(eq=False, slots=True)
class Place:
    machine: Machine
    number: int | None
    family: str | None
    prepared: "Task | None" = None
    """A finished setup, until anything else begins here."""


NOWHERE = Place(Machine(""), None, None)


@dataclass(eq=False, slots=True, kw_only=True)
class Task:
    key: OperationKey
    step: Operation
    place: Place = NOWHERE
    needs: Sequence[Need] = ()
    has_own_setters: bool = False
    """Of a setup. Its needs are then not those of the work, and leave out the tools."""
    tools: Turn = field(default_factory=Turn)
    """A setup shares these with its work."""
    kept: Turn = field(default_factory=Turn)
    """Its other resources that are no operators."""
    crew: Turn = field(default_factory=Turn)
    """The operators who have it, or had it last."""
    turns: deque[Turn] = field(default_factory=deque)
    """The crews that the plan has for it from now on."""
    segments: list[Segment] = field(default_factory=list)
    """The one under way ends never."""
    progress: Progress = field(default_factory=Progress)
    whole: int = 0
    """The open ticks that all of it truly takes its crew."""
    end: int = NEVER
    """Known once it has come."""
    position: int = 0
    """Its turn in the whole shop, which times alone do not give for work of no length."""
    began_before_trial: bool = False

    @property
    def machine(self) -> str:
        return self.place.machine.id

    @property
    def has_begun(self) -> bool:
        return bool(self.segments)

    @property
    def is_done(self) -> bool:
        return self.end < NEVER

    @property
    def start(self) -> int:
        return self.segments[0].start

    @property
    def resources(self) -> tuple[str, ...]:
        """Those who have it, or had it last."""
        return self.segments[-1].resources

    @property
    def equipment(self) -> tuple[str, ...]:
        """What meets its needs, apart from operators."""
        return self.kept.names if self.has_own_setters else (*self.tools.names, *self.kept.names)

    def holders(self, crew: Turn) -> tuple[str, ...]:
        """All that must be open for it to advance."""
        return self.machine, *self.tools.names, *self.kept.names, *crew.names

    def share_done(self, now: int) -> Fraction:
        return self.progress.share_at(now)

    def expected_end(self) -> int:
        """If it goes on as it does now."""
        return self.progress.expected_end

    def mount(self) -> None:
        self.place.family = self.step.family
        for unit in self.tools.units:
            unit.mounted_on = self.machine

    def dismiss_crew(self, now: int) -> None:
        self.progress.pause(now)
        self.crew.release()
        if self.segments and (last := self.segments[-1]).end == NEVER:
            worked_until = max([last.start, *(each.end for each in self.progress.stretches[-1:])])
            self.segments[-1] = last._replace(end=worked_until)

    def drop_turns(self) -> None:
        while self.turns:
            self.turns.pop().release()

    def forget_plan(self) -> None:
        """It keeps what it holds."""
        self.drop_turns()
        self.crew.end = -NEVER
        if not self.has_begun:
            self.kept.release()

    def release(self, now: int) -> None:
        """All but the tools, which stay for the work."""
        self.dismiss_crew(now)
        self.drop_turns()
        self.kept.release()
