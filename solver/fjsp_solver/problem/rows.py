"""From a timed graph to the rows of a schedule. They are made column by column, which is much faster."""

import functools
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from fjsp_solver.engine.arrays import NEVER, NONE, TICK, Indices, Ticks
from fjsp_solver.modes.timing import has_setup_resources, head_of, setup_time
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.schedule import ScheduledOperation

Ids = tuple[str, ...]


class Rows:
    """Holds the columns that are the same in every plan."""

    def __init__(self, prepared: Prepared) -> None:
        self._prepared, operations = prepared, prepared.work.operations
        self._jobs = _objects(each.job.id for each in operations)
        self._operations = _objects(each.operation.id for each in operations)
        self._statuses = _objects("pinned" if each.pin else "planned" for each in operations)
        self._has_options = np.array([bool(each.options) for each in operations], bool)
        self._owners = _objects(owner.id for owner in prepared.fixed.units.owners)
        self._fixed = list(prepared.fixed.rows.values())
        self._fixed_starts = np.array([row.start or 0 for row in self._fixed], TICK)
        self._blocked = [
            ScheduledOperation(*key, None, None, None, None, "blocked") for key in prepared.work.blocked
        ]

    def schedule(self) -> tuple[ScheduledOperation, ...]:
        """Of the plan that is timed in `prepared.nodes`."""
        decoder, nodes = self._prepared.decoder, self._prepared.nodes
        decoder.latest_starts(nodes["end"])
        graph = decoder.mode_graph
        order, setup_starts = graph.order, self._setup_starts()[graph.order]
        starts, places = nodes["start"][order], graph.holds["unit"][nodes["hold"][order]]
        has_setup = setup_starts != NEVER
        resources, setup_resources = self._resources(order, has_setup)
        rows = self._fixed + _from_columns(
            job=self._jobs[order].tolist(),
            operation=self._operations[order].tolist(),
            machine=self._owners[places].tolist(),
            start=starts.tolist(),
            end=nodes["end"][order].tolist(),
            setup_start=np.where(has_setup, setup_starts.astype(object), np.array(None)).tolist(),
            status=self._statuses[order].tolist(),
            resources=resources,
            setup_resources=setup_resources,
            place=self._place_numbers(places, self._has_options[order]),
        )
        by_start = np.argsort(np.concatenate([self._fixed_starts, starts]), kind="stable")
        return (*map(rows.__getitem__, by_start.tolist()), *self._blocked)

    def _setup_starts(self) -> Ticks:
        """NEVER without a setup."""
        nodes = self._prepared.nodes
        starts = np.where(nodes["setup"] > 0, nodes["begin"], NEVER)
        for number, start in _setups_going_on(self._prepared):
            starts[number] = start
        return starts

    def _place_numbers(self, places: Indices, has_options: np.ndarray) -> list[int | None]:
        numbers, counted = np.full(len(places), None), places[has_options].tolist()
        numbers[has_options] = _objects(map(functools.cache(self._prepared.fixed.units.place_of), counted))
        return list(numbers.tolist())

    def _resources(self, order: Indices, has_setup: np.ndarray) -> tuple[list[Ids], list[Ids]]:
        """For the work, and for the setup."""
        working: list[Ids] = [()] * len(order)
        setting = working.copy()
        if not self._prepared.fixed.shop.resources:
            return working, setting
        nodes, ids = self._prepared.nodes, functools.cache(self._prepared.fixed.units.ids)
        held = tuple(self._prepared.decoder.mode_graph.holds["unit"].tolist())
        columns = (nodes[name][order].tolist() for name in ("first_hold", "hold", "end_hold", "has_setters"))
        for row, (sets_up, first, hold, end, has_setters) in enumerate(
            zip(has_setup.tolist(), *columns, strict=True)
        ):
            working[row] = ids(held[hold + 1 : end])
            if sets_up:
                setting[row] = ids(held[first:hold]) if has_setters else working[row]
        return working, setting


def _objects(values: Iterable[object]) -> np.ndarray:
    return np.fromiter(values, object)


def _from_columns(**columns: list[Any]) -> list[ScheduledOperation]:
    """Fills the slots directly: a frozen dataclass's constructor takes several times as long."""
    rows = list(map(object.__new__, [ScheduledOperation] * len(columns["job"])))
    for field in fields(ScheduledOperation):
        deque(map(getattr(ScheduledOperation, field.name).__set__, rows, columns[field.name]), maxlen=0)
    return rows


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
