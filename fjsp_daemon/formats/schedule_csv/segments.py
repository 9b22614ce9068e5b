"""Who has an operation when, as cells: `[0 to 480] ANN|DIE [480 to 600] BOB|DIE`."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.schedule_csv.rows import LIST_SEPARATOR
from fjsp_solver import ScheduledOperation, Segment

# It begins with a bracket, so that a spreadsheet takes the cell for neither a formula nor a date.
_TIMES = re.compile(r"\[(-?\d[^][]{0,40}?) to (-?\d[^][]{0,40})\]")


def segments_cell(segments: Iterable[Segment], instant: Callable[[int], str]) -> str:
    parts = (
        f"[{instant(start)} to {instant(end)}] {LIST_SEPARATOR.join(ids)}" for start, end, ids in segments
    )
    return " ".join(map(str.rstrip, parts))


def read_segments(
    cell: str, tick: Callable[[str], int], ids: Callable[[str], tuple[str, ...]]
) -> tuple[Segment, ...]:
    before, *parts = _TIMES.split(cell)
    if before.strip():
        raise BadValue(
            f"{quoted(cell)} is no list of segments", "Write it like [0 to 480] ANN, or leave it empty."
        )
    triples = zip(parts[::3], parts[1::3], parts[2::3], strict=True)
    return tuple(Segment(tick(start), tick(end), ids(names.strip())) for start, end, names in triples)


def later_resources(row: ScheduledOperation, now: int) -> list[str]:
    """Each time that one takes over after the row's `resources`."""
    if row.status == "running":
        return _newcomers(row.resources, [each for each in row.segments if each.start >= now])
    first = next((at for at, each in enumerate(row.segments) if each.resources == row.resources), 0)
    return _newcomers(row.resources, row.segments[first:])


def without_outdated_segments(row: ScheduledOperation, later: Sequence[str] | None) -> ScheduledOperation:
    """Whoever moves a row by hand changes its times and resources, and not its segments."""
    if work := row.segments:
        firsts = range(len(work)) if row.status in ("running", "done") else (0,)
        agrees = any(
            Counter(work[at].resources) == Counter(row.resources)
            and (later is None or list(later) == _newcomers(row.resources, work[at:]))
            for at in firsts
        )
        if not agrees or (work[0].start, work[-1].end) != (row.start, row.end):
            row = replace(row, segments=())
    if (setup := row.setup_segments) and (
        setup[0].start != row.setup_start or setup[-1].end > (row.start or 0)
    ):
        row = replace(row, setup_segments=())
    return row


def _newcomers(crew: Sequence[str], segments: Iterable[Segment]) -> list[str]:
    names: list[str] = []
    for segment in segments:
        names += (Counter(segment.resources) - Counter(crew)).elements()
        crew = segment.resources
    return names
