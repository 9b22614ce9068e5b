"""From a timed graph to the rows of a schedule."""

import functools
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import repeat

import numpy as np

from fjsp_solver.engine.arrays import NEVER, NONE, TICK, Indices, Ticks
from fjsp_solver.modes.timing import has_setup_resources, head_of, setup_time
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.schedule import ScheduledOperation


class Rows:
    """Makes the rows before there is a plan, and later fills in what depends on it. For one schedule only."""

    def __init__(self, prepared: Prepared) -> None:
        self._prepared, operations = prepared, prepared.work.operations
        self._open = [object.__new__(ScheduledOperation) for _ in operations]
        self._fill("job", [each.job.id for each in operations])
        self._fill("operation", [each.operation.id for each in operations])
        self._fill("status", ["pinned" if each.pin else "planned" for each in operations])
        self._fill("resources", repeat(()))
        self._fill("setup_resources", repeat(()))
        self._fill("place", repeat(None))
        self._fill("segments", repeat(()))
        self._fill("setup_segments", repeat(()))
        self._with_options = [number for number, each in enumerate(operations) if each.options]
        self._fixed = list(prepared.fixed.rows.values())
        self._fixed_starts = np.array([row.start or 0 for row in self._fixed], TICK)
        self._blocked = [
            ScheduledOperation(*key, None, None, None, None, "blocked") for key in prepared.work.blocked
        ]

    def schedule(self) -> tuple[ScheduledOperation, ...]:
        """Of the plan that is timed in `prepared.nodes`."""
        decoder, nodes = self._prepared.decoder, self._prepared.nodes
        decoder.latest_starts(nodes["end"])
        graph, starts, setup_starts = decoder.mode_graph, nodes["start"].copy(), self._setup_starts()
        places, has_setup = graph.holds["unit"][nodes["hold"]], setup_starts != NEVER
        owners = np.array([owner.id for owner in self._prepared.fixed.units.owners], object)
        self._fill("machine", owners[places].tolist())
        self._fill("start", starts.tolist())
        self._fill("end", nodes["end"].tolist())
        self._fill("setup_start", np.where(has_setup, setup_starts, np.array(None)).tolist())
        self._fill_places(places)
        if self._prepared.fixed.shop.resources:
            self._fill_resources(has_setup.tolist())
        rows, count = self._fixed + self._open, len(self._fixed)
        listed = np.concatenate([np.arange(count), count + graph.order.astype(np.int64)])
        by_start = listed[np.argsort(np.concatenate([self._fixed_starts, starts])[listed], kind="stable")]
        return (*map(rows.__getitem__, by_start.tolist()), *self._blocked)

    def _fill(self, field: str, values: Iterable[object]) -> None:
        """A whole column of slots at once. A frozen dataclass's constructor takes several times as long."""
        deque(map(getattr(ScheduledOperation, field).__set__, self._open, values), maxlen=0)

    def _setup_starts(self) -> Ticks:
        """NEVER without a setup."""
        nodes = self._prepared.nodes
        starts = np.where(nodes["setup"] > 0, nodes["begin"], NEVER)
        for number, start in _setups_going_on(self._prepared):
            starts[number] = start
        return starts

    def _fill_places(self, places: Indices) -> None:
        place_of = functools.cache(self._prepared.fixed.units.place_of)
        for number, place in zip(self._with_options, places[self._with_options].tolist(), strict=True):
            object.__setattr__(self._open[number], "place", place_of(place))

    def _fill_resources(self, has_setup: list[bool]) -> None:
        nodes, ids = self._prepared.nodes, functools.cache(self._prepared.fixed.units.ids)
        held = tuple(self._prepared.decoder.mode_graph.holds["unit"].tolist())
        columns = (nodes[name].tolist() for name in ("first_hold", "hold", "end_hold", "has_setters"))
        working, setting = [], []
        for sets_up, first, hold, end, has_setters in zip(has_setup, *columns, strict=True):
            working.append(ids(held[hold + 1 : end]))
            setting.append(() if not sets_up else ids(held[first:hold]) if has_setters else working[-1])
        self._fill("resources", working)
        self._fill("setup_resources", setting)


def _setups_going_on(prepared: Prepared) -> Iterator[tuple[int, int]]:
    """The operations that are next on the place where their setup has begun, each with when it did."""
    problem, graph = prepared.problem, prepared.decoder.mode_graph
    for place, begun in prepared.fixed.setups_under_way.items():
        state = problem.machines[place]
        if (number := int(state.setup_operation)) == NONE:
            continue
        node = graph.nodes[number]
        if graph.holds[node.hold].previous == head_of(graph, place) and not has_setup_resources(node):
            own, family = graph.options[node.option].setup, problem.operations[number].family
            if setup_time(problem, state.owner, state.family, family, own):
                yield number, begun.start
