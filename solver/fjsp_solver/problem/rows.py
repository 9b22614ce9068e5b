"""From a timed graph to the rows of a schedule."""

import functools
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from itertools import repeat

import numpy as np

from fjsp_solver.engine.arrays import NONE, TICK, Indices
from fjsp_solver.modes.timing import has_setup_resources, head_of, setup_time
from fjsp_solver.problem.fixed.running import past_segments
from fjsp_solver.problem.log import PlanLog, segments_of, setup_segments, worth_listing
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.schedule import ScheduledOperation
from fjsp_solver.timing.arrays import WORK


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
        self._running = {number: each.running for number, each in enumerate(operations) if each.running}
        self._fixed = list(prepared.fixed.rows.values())
        self._fixed_starts = np.array([row.start or 0 for row in self._fixed], TICK)
        self._blocked = [
            ScheduledOperation(*key, None, None, None, None, "blocked") for key in prepared.work.blocked
        ]

    def schedule(self, log: PlanLog) -> tuple[ScheduledOperation, ...]:
        """Of the plan that is timed in `prepared.nodes`."""
        decoder, nodes = self._prepared.decoder, self._prepared.nodes
        decoder.latest_starts(nodes["end"])
        graph, starts, setup_starts = decoder.mode_graph, nodes["start"].copy(), nodes["begin"]
        places, has_setup = graph.holds["unit"][nodes["hold"]], nodes["setup"] > 0
        owners = np.array([owner.id for owner in self._prepared.fixed.units.owners], object)
        self._fill("machine", owners[places].tolist())
        self._fill("start", starts.tolist())
        self._fill("end", nodes["end"].tolist())
        self._fill("setup_start", np.where(has_setup, setup_starts, np.array(None)).tolist())
        self._fill_places(places)
        if self._prepared.fixed.shop.resources:
            self._fill_resources(has_setup.tolist())
            self._fill_segments(log)
        self._fill_setups_begun()
        for number, running in self._running.items():
            self._open[number], starts[number] = (
                running.row(log.entries(number), int(nodes["end"][number])),
                running.report.start,
            )
        rows, count = self._fixed + self._open, len(self._fixed)
        listed = np.concatenate([np.arange(count), count + graph.order.astype(np.int64)])
        by_start = listed[np.argsort(np.concatenate([self._fixed_starts, starts])[listed], kind="stable")]
        return (*map(rows.__getitem__, by_start.tolist()), *self._blocked)

    def _fill(self, field: str, values: Iterable[object]) -> None:
        """A whole column of slots at once. A frozen dataclass's constructor takes several times as long."""
        deque(map(getattr(ScheduledOperation, field).__set__, self._open, values), maxlen=0)

    def _fill_places(self, places: Indices) -> None:
        place_of = functools.cache(self._prepared.fixed.units.place_of)
        for number, place in zip(self._with_options, places[self._with_options].tolist(), strict=True):
            object.__setattr__(self._open[number], "place", place_of(place))

    def _fill_resources(self, has_setup: list[bool]) -> None:
        nodes, units = self._prepared.nodes, self._prepared.fixed.units
        ids = functools.cache(lambda held: units.ids(unit for unit in held if unit != NONE))
        # Most operations have no use for their reliefs.
        graph = self._prepared.decoder.mode_graph
        spare = graph.nodes["detailed"][graph.holds["owner"]] & (graph.uses["parts"] == 0)
        held = tuple(np.where(spare, NONE, graph.holds["unit"].astype(np.int64)).tolist())
        columns = (nodes[name].tolist() for name in ("first_hold", "hold", "end_hold", "has_setters"))
        working, setting = [], []
        for sets_up, first, hold, end, has_setters in zip(has_setup, *columns, strict=True):
            working.append(ids(held[hold + 1 : end]))
            setting.append(() if not sets_up else ids(held[first:hold]) if has_setters else working[-1])
        self._fill("resources", working)
        self._fill("setup_resources", setting)

    def _fill_segments(self, log: PlanLog) -> None:
        """Of work that is not done by the same people from the start of its setup to its end."""
        graph, nodes, units = (
            self._prepared.decoder.mode_graph,
            self._prepared.nodes,
            self._prepared.fixed.units,
        )
        waits = (nodes["setup"] > 0) & (nodes["start"] - nodes["set_up"] >= nodes["handover"])
        changes = nodes["detailed"] & ((nodes["broken_parts"] != 0) | waits)
        relieves = (graph.uses["parts"] != 0) & (graph.uses["need"] != np.arange(len(graph.uses)))
        changes[graph.holds["owner"][relieves & graph.nodes["detailed"][graph.holds["owner"]]]] = True
        for number in np.flatnonzero(changes & ~nodes["running"]).tolist():
            node, entries = nodes[number], functools.cache(functools.partial(log.entries, number))
            work = segments_of(entries(), WORK, units)
            row = replace(
                self._open[number], resources=work[0].resources, segments=tuple(work) if work[1:] else ()
            )
            if node.setup > 0:
                setup = setup_segments(graph, node, entries, units)
                row = replace(
                    row,
                    setup_resources=setup[0].resources,
                    setup_segments=worth_listing(setup, node, row.resources),
                )
            self._open[number] = row

    def _fill_setups_begun(self) -> None:
        """Of the operations that are next on the place where their setup has begun, and can count on that."""
        fixed, problem, graph = (
            self._prepared.fixed,
            self._prepared.problem,
            self._prepared.decoder.mode_graph,
        )
        for place, begun in fixed.setups_under_way.items():
            state = problem.machines[place]
            if (number := int(state.setup_operation)) == NONE:
                continue
            node, row = graph.nodes[number], self._open[number]
            if graph.holds[node.hold].previous != head_of(graph, place):
                continue
            own, family = graph.options[node.option].setup, problem.operations[number].family
            if fixed.is_finished(begun) and not node.remounts:
                ids = begun.setup_resources or (() if node.has_setters else begun.resources)
                past = past_segments(
                    fixed.hours, begun, ids, fixed.shop.now if begun.end is None else begun.end
                )
                listed = tuple(past) if past[1:] else ()
                row = replace(
                    row, setup_start=begun.start, setup_resources=past[0].resources, setup_segments=listed
                )
            elif not has_setup_resources(node) and setup_time(
                problem, state.owner, state.family, family, own, False
            ):
                row = replace(row, setup_start=begun.start)
            self._open[number] = row
