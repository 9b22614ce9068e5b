"""A plan.json, beside the files that it was made from."""

import json
import re
from dataclasses import dataclass
from typing import NamedTuple

from benchmarks.sense.shop_files import NEVER, Entry, Key, ShopFiles, instant
from benchmarks.sense.spans import Span


class Segment(NamedTuple):
    start: int
    end: int
    resources: tuple[str, ...]


class Row(NamedTuple):
    """Blocked work has no machine, and starts `NEVER`."""

    key: Key
    machine: str
    setup_start: int | None
    start: int
    end: int
    status: str
    resources: tuple[str, ...] = ()
    setup_resources: tuple[str, ...] = ()
    segments: tuple[Segment, ...] = ()
    setup_segments: tuple[Segment, ...] = ()

    @property
    def started(self) -> bool:
        return self.status in ("running", "done")

    @property
    def work(self) -> tuple[Segment, ...]:
        return self.segments or (Segment(self.start, self.end, self.resources),)

    @property
    def all_resources(self) -> set[str]:
        """That its work has at any time."""
        return {name for segment in self.work for name in segment.resources}

    def work_from(self, moment: int) -> list[Segment]:
        return [each._replace(start=max(each.start, moment)) for each in self.work if each.end > moment]

    def __str__(self) -> str:
        return f"{'/'.join(self.key)} ({self.status} on {self.machine or 'no machine'})"


@dataclass(frozen=True)
class Published:
    files: ShopFiles
    now: int
    final: bool
    rows: dict[Key, Row]
    """By start."""
    causes: list[str]
    warnings: list[str]
    thorough: bool = False
    """Its search was far longer than the interim plan's."""

    @classmethod
    def read(cls, plan_json: bytes, files: ShopFiles, *, thorough: bool = False) -> "Published":
        plan = json.loads(plan_json)
        return cls(
            files,
            instant(plan["now"]),
            plan["final"],
            {row.key: row for row in sorted(map(_row, plan["operations"]), key=lambda r: (r.start, r.end))},
            [cause["summary"] for cause in plan["causes"]],
            plan["warnings"],
            thorough,
        )

    def finished(self, job: str) -> bool:
        return all(self.rows[key].status == "done" for key in self.files.keys(job))

    def warns(self, key: Key, word: str) -> bool:
        patterns = [re.compile(rf"\b{each}") for each in (rf"{key[0]}\b", rf"{key[1]}\b", word)]
        return any(all(pattern.search(warning) for pattern in patterns) for warning in self.warnings)

    def advancing(self, row: Row, segment: Segment) -> list[Span]:
        """When the segment's work gets on, from `now`."""
        hours = self.files.open_hours(row.machine, segment.resources)
        return hours.spans(max(self.now, segment.start), segment.end)

    def working_time(self, row: Row, since: int) -> list[Span]:
        return [span for segment in row.work_from(since) for span in self.advancing(row, segment)]

    def lateness(self) -> int:
        """Weighted. Finished jobs would only make any two plans look alike, so they do not count."""
        lateness = 0
        for name, job in self.files.jobs.items():
            end = max(self.rows[key].end for key in self.files.keys(name))
            if "due" in job and end < NEVER and not self.finished(name):
                lateness += job.get("weight", 1) * max(0, end - instant(job["due"]))
        return lateness


def _row(row: Entry) -> Row:
    def segments(name: str) -> tuple[Segment, ...]:
        listed = row.get(name, ())
        return tuple(Segment(instant(s["start"]), instant(s["end"]), tuple(s["resources"])) for s in listed)

    return Row(
        (row["job"], row["operation"]),
        row["machine"] or "",
        row["setup_start"] and instant(row["setup_start"]),
        instant(row["start"]) if row["start"] else NEVER,
        instant(row["end"]) if row["end"] else NEVER,
        row["status"],
        tuple(row["resources"]),
        tuple(row["setup_resources"]),
        segments("segments"),
        segments("setup_segments"),
    )
