"""The chain of operations that decides when the plan finishes."""

from fjsp_daemon.publish.analysis.plan_index import PlacedOperation, PlanIndex


def critical_path(index: PlanIndex) -> list[PlacedOperation]:
    """In order of time. It leads back from the last end to now, a release, a pin or running work."""
    ahead = [operation for operation in index.placed if operation.status != "done"]
    operation = max(ahead, key=lambda candidate: candidate.end, default=None)
    path: dict[int, PlacedOperation] = {}
    while operation is not None and operation.row not in path:
        path[operation.row] = operation
        operation = _waited_for(index, operation)
    return list(reversed(path.values()))


def _waited_for(index: PlanIndex, operation: PlacedOperation) -> PlacedOperation | None:
    """What leaves the operation least room to start earlier. A stable plan need not be packed tight."""
    if operation.status == "running":
        return None
    timeline = index.timelines[operation.machine]
    route = index.routes[operation.job]
    step, turn = route.index(operation), timeline.turns[operation.row]
    # The room is counted in open time; among equals, what ends last is the cause.
    options = [
        (timeline.open_ticks(other.end + other.step.lag, operation.start), -other.end, other)
        for other in [*route[max(0, step - 1) : step], *index.components(operation)]
    ]
    options += [
        (timeline.open_ticks(other.end, operation.taken_from), -other.end, other)
        for other in timeline.placed[max(0, turn - 1) : turn]
    ]
    options = [option for option in options if option[2].status != "done"]
    if not options:
        return None
    room, _, cause = min(options, key=lambda option: option[:2])
    releases = index.jobs[operation.job].release, operation.step.release
    release = max((tick for tick in releases if tick is not None), default=None)
    held_by_release = release is not None and timeline.open_ticks(release, operation.start) < room
    held_by_pin = operation.status == "pinned" and room > 0
    return None if held_by_release or held_by_pin else cause
