"""The people at the machines. They follow the plan loosely, and report it imperfectly."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

from benchmarks.sense.published import Published, Row
from benchmarks.sense.shop_files import HOUR, MINUTE, NEVER, Entry, Key, ShopFiles


def timestamp(moment: int, zone: str = "UTC") -> str:
    return datetime.fromtimestamp(moment, ZoneInfo(zone)).isoformat()


@dataclass
class Run:
    machine: str
    start: int
    work: int
    end: int = NEVER
    silent: bool = False
    resources: tuple[str, ...] = ()


class ShopFloor:
    """With reported tracking it has a past of its own. With assumed tracking it only tells of exceptions."""

    def __init__(self, rng: random.Random, events: Counter[str]) -> None:
        self._rng, self._events = rng, events
        self._runs: dict[Key, Run] = {}
        self._unsent: list[tuple[int, Entry]] = []

    def work_until(self, now: int, plan: Published) -> None:
        files = plan.files
        for key, run in self._runs.items():
            if run.end == NEVER:
                self._end_by(now, key, run, plan)
        waiting = set()
        for row in plan.rows.values():
            if row.machine and row.key not in self._runs and row.machine not in waiting:
                start = self._start_of(row, plan)
                if row.setup_start and start - (row.start - row.setup_start) < now <= start:
                    since = max(plan.now, start - (row.start - row.setup_start))
                    self.report(row.key, now, "setup", machine=row.machine, start=since)
                    self._events["setup reported"] += 1
                if start < now:
                    self._begin(row, start, now, plan)
                elif all(key in self._runs for key, _ in files.awaited(row.key)):
                    waiting.add(row.machine)

    def reports(self, now: int, files: ShopFiles) -> list[Entry]:
        """Those that reach the system by now. Half of the times have no offset."""
        due = {(entry["job"], entry["operation"]): entry for at, entry in self._unsent if at <= now}
        self._unsent = [(at, entry) for at, entry in self._unsent if at > now]
        zone = files.plant["timezone"]

        def spelled(moment: int) -> str:
            text = timestamp(moment, zone)
            steady = timestamp(moment - HOUR, zone)[-6:] == timestamp(moment + HOUR, zone)[-6:]
            return text[:-6] if steady and self._rng.random() < 0.5 else text

        return [
            entry | {name: spelled(entry[name]) for name in ("start", "end") if name in entry}
            for entry in due.values()
        ]

    def report(self, key: Key, sent_at: int, status: str, **fields: object) -> None:
        """It takes the place of the operation's reports that would have been sent later."""
        self._unsent = [(t, e) for t, e in self._unsent if t <= sent_at or (e["job"], e["operation"]) != key]
        self._unsent.append((sent_at, {"job": key[0], "operation": key[1], "status": status, **fields}))

    def is_running(self, row: Row) -> bool:
        run = self._runs.get(row.key)
        return run is not None and run.end == NEVER and run.machine == row.machine

    def take_off(self, key: Key) -> None:
        self._runs.pop(key, None)

    def _start_of(self, row: Row, plan: Published) -> int:
        awaited = plan.files.awaited(row.key)
        ready = max((self._runs[k].end + lag if k in self._runs else NEVER for k, lag in awaited), default=0)
        free = max(self._free_at(name, plan.files) for name in (row.machine, *row.resources))
        earliest = max(plan.now, ready, free, row.start + MINUTE * self._rng.choice((-10, 0, 0, 0, 5, 20)))
        return (
            NEVER
            if earliest >= NEVER
            else plan.files.open_hours(row.machine, row.resources).run(earliest, 1)[0]
        )

    def _free_at(self, name: str, files: ShopFiles) -> int:
        ends = sorted(run.end for run in self._runs.values() if name in (run.machine, *run.resources))
        return ends[-capacity] if len(ends) >= (capacity := files.capacity(name)) else 0

    def _begin(self, row: Row, start: int, now: int, plan: Published) -> None:
        rng, files = self._rng, plan.files
        planned = files.open_hours(row.machine, row.resources).between(row.start, row.end)
        work = MINUTE * max(1, round(planned / MINUTE * rng.choice((0.5, 0.8, 0.9, 1, 1, 1, 1.1, 1.6))))
        silent = bool(files.descendants(row.key)) and rng.random() < 0.08
        run = self._runs[row.key] = Run(row.machine, start, work, silent=silent, resources=row.resources)
        if silent:
            self._events["missing report"] += 1
        else:
            who = {"resources": row.resources} if row.resources else {}
            self._send(row.key, start, "running", machine=row.machine, start=start, **who)
        self._end_by(now, row.key, run, plan)

    def _end_by(self, now: int, key: Key, run: Run, plan: Published) -> None:
        end = max(plan.now, plan.files.open_hours(run.machine, run.resources).end_of(run.start, run.work))
        if end > now:
            return
        run.end, draw = end, self._rng.random()
        if run.silent or draw < 0.04:
            # Somebody closes the order in the end.
            self.report(key, end + 48 * HOUR, "done", machine=run.machine, start=run.start, end=end)
            self._events["missing report"] += not run.silent
        elif draw < 0.1:
            wrong = self._rng.choice(
                ({"end": end + 24 * HOUR}, {"machine": self._rng.choice([*plan.files.machines])})
            )
            self.report(key, end, "done", **{"machine": run.machine, "start": run.start, "end": end} | wrong)
            self.report(key, end + 4 * HOUR, "done", machine=run.machine, start=run.start, end=end)
            self._events["wrong report"] += 1
        else:
            self._send(key, end, "done", machine=run.machine, start=run.start, end=end)

    def _send(self, key: Key, moment: int, status: str, **fields: object) -> None:
        late, incomplete = self._rng.random() < 0.12, self._rng.random() < 0.12
        if incomplete:
            del fields[self._rng.choice([*fields])]
        self._events["late report" if late else "incomplete report" if incomplete else "report"] += 1
        self.report(key, moment + late * self._rng.randint(1, 6) * HOUR, status, **fields)
