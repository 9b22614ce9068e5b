"""A plan.json, beside the files that it was made from."""

import json
from dataclasses import dataclass
from typing import NamedTuple

from benchmarks.sense.shop_files import NEVER, Key, ShopFiles, instant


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

    @property
    def started(self) -> bool:
        return self.status in ("running", "done")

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

    @classmethod
    def read(cls, plan_json: bytes, files: ShopFiles) -> "Published":
        plan = json.loads(plan_json)
        rows = [
            Row(
                (row["job"], row["operation"]),
                row["machine"] or "",
                row["setup_start"] and instant(row["setup_start"]),
                instant(row["start"]) if row["start"] else NEVER,
                instant(row["end"]) if row["end"] else NEVER,
                row["status"],
                tuple(row["resources"]),
                tuple(row["setup_resources"]),
            )
            for row in plan["operations"]
        ]
        return cls(
            files,
            instant(plan["now"]),
            plan["final"],
            {row.key: row for row in sorted(rows, key=lambda row: (row.start, row.end))},
            [cause["summary"] for cause in plan["causes"]],
            plan["warnings"],
        )

    def finished(self, job: str) -> bool:
        return all(self.rows[key].status == "done" for key in self.files.keys(job))
