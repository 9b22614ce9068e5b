"""Among resources that can stand in for each other, letting each stay at its machine. No time changes."""

from collections import defaultdict

import numpy as np

from fjsp_solver.engine.arrays import NEVER, NONE, Candidate
from fjsp_solver.problem.preparation import Prepared

MOST_EFFORT = 60_000
"""Holds times units. This runs after the time limit, so it has to be brief."""


def with_people_kept_at_machines(prepared: Prepared, plan: Candidate) -> Candidate:
    pools = [] if plan.units is None else _pools(prepared)
    if plan.units is None or not pools:
        return plan
    decoder, nodes, units = prepared.decoder, prepared.nodes, plan.units.copy()
    decoder.load(plan)
    decoder.latest_starts(nodes["end"])
    holds, ends = decoder.mode_graph.holds[: len(units)], nodes["end"].copy()
    owners, index = nodes[holds["owner"]], np.arange(len(units))
    in_use = (owners["first_hold"] <= index) & (index < owners["end_hold"]) & holds["queued"]
    places = plan.units[owners["hold"]]
    in_use &= holds["limit"] < holds["until"]
    # Work of no length could get one unit twice, so its pools are left alone.
    momentary = np.unique(
        plan.units[(owners["first_hold"] <= index) & (index < owners["end_hold"]) & holds["queued"] & ~in_use]
    )
    for pool in pools:
        theirs = np.flatnonzero(in_use & np.isin(plan.units, pool))
        if np.isin(momentary, pool).any() or len(theirs) * len(pool) > MOST_EFFORT / len(pools):
            continue
        theirs = theirs[np.lexsort((holds["until"][theirs], holds["limit"][theirs]))]
        free = dict(zip(pool, prepared.problem.machines["ready"][pool].tolist(), strict=True))
        turns = zip(
            *(each[theirs].tolist() for each in (holds["limit"], holds["until"], places)), strict=True
        )
        units[theirs] = _staffed(list(turns), free)
    kept = decoder.queued(plan._replace(units=units))
    # The plan's order may not suit the new queues.
    return kept if kept.cost <= plan.cost and (nodes["end"] <= ends).all() else plan


def _staffed(turns: list[tuple[int, int, int]], free: dict[int, int]) -> list[int]:
    """For each start, end and place: who was there last, or else who is needed at their own place latest."""
    coming: defaultdict[int, list[int]] = defaultdict(lambda: [NEVER])
    for start, _, place in reversed(turns):
        coming[place].append(start)
    at, chosen = dict.fromkeys(free, NONE), []
    for start, end, place in turns:
        coming[place].pop()
        _, _, _, unit = max(
            (min(0, start - since), at[unit] == place, coming[at[unit]][-1], -unit)
            for unit, since in free.items()
        )
        free[-unit], at[-unit] = end, place
        chosen.append(-unit)
    return chosen


def _pools(prepared: Prepared) -> list[list[int]]:
    """Sets of units with the same hours that fill the same needs in the same time."""
    modes, units = prepared.modes, prepared.fixed.units
    duties: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for first, end, times in sorted(set(modes.needs[["first_member", "end_member", "first_time"]].tolist())):
        for offset, unit in enumerate(modes.members[first:end].tolist()):
            duties[unit].append((first, NONE if times == NONE else int(modes.members[times + offset])))
    pools: defaultdict[object, list[int]] = defaultdict(list)
    for unit, own in duties.items():
        owner, state = units.owners[unit], prepared.problem.machines[unit]
        if owner.id in units.groups and not state.unlimited:
            hours = prepared.problem.openings[state.first_opening : state.last_opening + 1]
            pools[tuple(own), hours.tobytes(), int(state.closes)].append(unit)
    return [pool for pool in pools.values() if len(pool) > 1]
