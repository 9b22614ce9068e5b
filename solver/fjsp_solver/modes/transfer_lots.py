"""When an operation may start if it takes pieces in lots, and is never to run out of them."""

import math

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, Problem, Records
from fjsp_solver.modes.arrays import ModeGraph
from fjsp_solver.modes.joint_open_time import joint_latest_start, joint_opening

MOST_LOTS = 200
"""Across pauses any lot may decide. More than these are taken in groups, on the safe side."""
ROUNDING = 1e-14
"""Relative. It keeps a whole number from being rounded down when floats fall just short of it."""


@inlined
def lot_count(share: float) -> int:
    return signed(math.ceil((1 - ROUNDING) / share))


@kernel
def start_not_to_run_out(
    units: Records,
    openings: Records,
    holds: Records,
    first: int,
    end: int,
    duration: int,
    fixed: int,
    at: int,
    share: float,
) -> int:
    """For work that gets the pieces after this share of them `at` an instant. Nor may it end before then."""
    fixed = min(fixed, duration)
    work = fixed + signed((duration - fixed) * (share + ROUNDING)) if share > 0 else 0
    early = signed(work >= duration)
    return (
        joint_latest_start(units, openings, holds, first, end, at - early, min(work, duration), True) + early
    )


@inlined
def pieces_done_at(
    units: Records,
    openings: Records,
    holds: Records,
    first: int,
    end: int,
    run: tuple[int, int],
    piece_time: int,
    share: float,
) -> int:
    """When this share of the pieces is done, counted back from the end of the run."""
    rest = signed(piece_time * max(0.0, 1 - share + ROUNDING))
    if rest == 0:
        return run[1]
    # One tick more, or a lot that is done at closing time would seem to be done in the morning.
    return max(run[0], joint_latest_start(units, openings, holds, first, end, run[1], rest + 1, True) + 1)


@kernel
def start_for_lots(problem: Problem, graph: ModeGraph, operation: int) -> int:
    nodes, node, spec = graph.nodes, graph.nodes[operation], problem.operations[operation]
    start = -NEVER
    for index in range(graph.steps[operation].first_lot, graph.steps[operation].end_lot):
        start = max(
            start, start_for_lot(problem, graph, operation, graph.lots[index].at, graph.lots[index].share)
        )
    for index in range(spec.first_awaited, spec.first_waiting + 1):
        giver = signed(problem.links[index] if index < spec.first_waiting else node.job_predecessor)
        if giver < len(graph.order) and graph.steps[giver].lot_share > 0 and not nodes[giver].out:
            start = max(start, start_behind(problem, graph, operation, giver))
    return start


@inlined
def start_for_lot(problem: Problem, graph: ModeGraph, operation: int, at: int, share: float) -> int:
    node = graph.nodes[operation]
    units, openings, fixed = problem.machines, problem.openings, graph.options[node.option].fixed
    first, end = signed(node.hold), signed(node.end_hold)
    return start_not_to_run_out(units, openings, graph.holds, first, end, node.duration, fixed, at, share)


@inlined
def start_behind(problem: Problem, graph: ModeGraph, operation: int, giver: int) -> int:
    """Without pauses, both work at a steady pace, so only the first lot and the last two can decide."""
    units, openings, holds = problem.machines, problem.openings, graph.holds
    node, other, share = graph.nodes[operation], graph.nodes[giver], graph.steps[giver].lot_share
    opens, closes = joint_opening(units, openings, holds, node.hold, node.end_hold, other.start + other.lag)
    steady = other.end - other.start == other.duration
    steady = steady and opens == other.start + other.lag and closes >= other.end + other.lag
    lots, piece_time = lot_count(share), max(0, other.duration - graph.options[other.option].fixed)
    group = 1 if steady else (lots + MOST_LOTS - 1) // MOST_LOTS
    start, lot, run = -NEVER, 0, (other.start, other.end)
    while lot < lots:
        done = (lot + group) * share
        at = pieces_done_at(units, openings, holds, other.hold, other.end_hold, run, piece_time, done)
        start = max(start, start_for_lot(problem, graph, operation, at + other.lag, lot * share))
        lot = max(lot + group, lots - 2 if steady else 0)
    return start
