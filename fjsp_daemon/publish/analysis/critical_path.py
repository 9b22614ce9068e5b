"""The chain of operations that decides when the plan finishes."""

from fjsp_daemon.publish.analysis.floor import Floor, Visit


def critical_path(floor: Floor) -> list[Visit]:
    """In order of time. It leads back from the last end to now, a release, a pin or running work."""
    ahead = [visit for visit in floor.visits if visit.status != "done"]
    visit = max(ahead, key=lambda candidate: candidate.end, default=None)
    path: dict[int, Visit] = {}
    while visit is not None and visit.row not in path:
        path[visit.row] = visit
        visit = _waited_for(floor, visit)
    return list(reversed(path.values()))


def _waited_for(floor: Floor, visit: Visit) -> Visit | None:
    """What leaves the operation least room to start earlier. A calm plan need not be packed tight."""
    if visit.status == "running":
        return None
    timeline = floor.timelines[visit.machine]
    route = floor.routes[visit.job]
    step, turn = route.index(visit), timeline.turns[visit.row]
    # The room is counted in open time; among equals, what ends last is the cause.
    options = [
        (timeline.open_ticks(other.end + other.facts.lag, visit.start), -other.end, other)
        for other in [*route[max(0, step - 1) : step], *floor.components(visit)]
    ]
    options += [
        (timeline.open_ticks(other.end, visit.taken_from), -other.end, other)
        for other in timeline.visits[max(0, turn - 1) : turn]
    ]
    options = [option for option in options if option[2].status != "done"]
    if not options:
        return None
    room, _, cause = min(options, key=lambda option: option[:2])
    release = floor.jobs[visit.job].release
    held_by_release = release is not None and timeline.open_ticks(release, visit.start) < room
    held_by_pin = visit.status == "pinned" and room > 0
    return None if held_by_release or held_by_pin else cause
