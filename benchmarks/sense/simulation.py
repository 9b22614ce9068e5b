"""One random shop, and what happens to it. Each event is a method that writes the files of that event."""

import copy
import random
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import NamedTuple

from benchmarks.sense import shop_rules
from benchmarks.sense.daemon import Daemon
from benchmarks.sense.published import Published, Row
from benchmarks.sense.shop_files import DAY, HOUR, MINUTE, WEEKDAYS, Entry, ShopFiles, instant, timestamp
from benchmarks.sense.shop_floor import ShopFloor

WEEKS = 3
FIRST_DAYS = ("2026-03-19T06:00:00+01:00", "2026-10-15T06:00:00+02:00")
"""Each ten days before a clock change."""
ZONES = ("Europe/Berlin", "Europe/London")
FAMILIES = ("steel", "brass", "alloy")
WORK_CENTRES = (("SAW",), ("LATHE-1", "LATHE-2"), ("MILL-1", "MILL-2"), ("OVEN",))
SHIFTS = (
    ["07:00-12:00", "12:30-16:00"],
    ["06:00-14:00", "14:00-22:00"],
    ["06:00-14:00", "22:00-06:00"],
    ["08:00-18:00"],
)
MAX_OPEN_JOBS = 5
THOROUGH_ITERATIONS = 4
"""The interim plan has one at most."""


class Effort(NamedTuple):
    iterations: int = 1
    thorough_every: int = 10
    """One step in so many has `THOROUGH_ITERATIONS` instead. A step ends with a final plan."""
    timed: bool = False
    """Its interim plans then go by the clock, as the daemon's do by default."""


USUAL_EFFORT = Effort()


class Simulation:
    def __init__(self, seed: int, state_folder: Path, *, all_rules: bool = False) -> None:
        self._all_rules = all_rules
        self.events: Counter[str] = Counter()
        self._rng = rng = random.Random(seed)
        self.drops: list[dict[str, Entry]] = []
        self.daemon = Daemon(state_folder)
        self._floor = ShopFloor(rng, self.events, names_next_operator=seed % 4 == 0)
        self._shifts = shop_rules.SHIFTS if all_rules else dict.fromkeys("ab", SHIFTS)
        self._now = instant(rng.choice(FIRST_DAYS))
        self._files, self._numbers = ShopFiles(), count(1)
        self._inbox: dict[str, Entry] = {}
        self._left_out: dict[str, Entry] = {}
        self._assumed, self._anticipates = seed % 2 == 1, seed % 3 == 0

    def plans(self, effort: Effort = USUAL_EFFORT) -> Iterator[Published]:
        """Every plan that is published, interim and final."""
        rng, end = self._rng, self._now + WEEKS * 7 * DAY
        plant = self._first_plant()
        self._drop(shop_rules.plant_with_rules(plant, rng) if self._all_rules else plant, "plant.yaml")
        self._drop({"jobs": [self._job() for _ in range(MAX_OPEN_JOBS)]})
        step = 1
        while self._now < end:
            self._drop_reports()
            self.drops.append(self._inbox)
            self.daemon.take(self._inbox, self._now)
            self._inbox = {}
            thorough = step % effort.thorough_every == 0
            iterations = THOROUGH_ITERATIONS if thorough else effort.iterations
            interim = self.daemon.interim(self._now, iterations, timed=thorough and effort.timed)
            self._plan = Published.read(interim, self._files)
            yield self._plan
            if rng.random() < 0.12:
                self.events["change during a search"] += 1
                self.daemon.search_until_the_next_file()
                self._advance(rng.choice((0, MINUTE)))
            else:
                step += 1
                self._plan = Published.read(self.daemon.search(), self._files, thorough=thorough)
                yield self._plan
                self._advance(MINUTE * rng.choice((5, 20, 45, 90, 150, 240, 420)))
            if rng.random() < 0.06:
                self.events["restart"] += 1
                self.daemon.restart()
            weights = self._event_weights()
            for event in dict.fromkeys(
                rng.choices([*weights], [*weights.values()], k=rng.choice((0, 1, 1, 2)))
            ):
                if event():
                    self.events[event.__name__.strip("_").replace("_", " ")] += 1
            # Last, since a new pin is refused if an edit that comes with it makes it impossible.
            if self._all_rules and rng.random() < 0.08 and self._pin():
                self.events["pin"] += 1

    def _event_weights(self) -> dict[Callable[[], bool], float]:
        return {
            self._order: 30,
            self._rush_order: 5,
            self._cancellation: 3,
            self._export: 20 if self._left_out else 6,
            self._export_that_leaves_jobs_out: 2,
            self._breakdown: 5,
            self._end_of_downtime: 15,
            self._absence: 8 * self._all_rules,
            self._breakdown_under_way: 5 * self._all_rules,
            self._finished_setup: 8 * self._all_rules,
            self._pins_lifted: 20 * bool(self._files.pins),
            self._pause: 5,
            self._pieces_done: 5,
            self._overrun: 4,
            self._early_end: 6 * self._assumed,
            self._not_started_after_all: 3 * self._assumed,
            self._rework: 3,
            self._routing_edit: 3,
            self._time_edit: 4,
            self._date_edit: 3,
            self._calendar_edit: 8,
            self._zone_edit: 0.5,
            self._setting_edit: 2,
        }

    def _advance(self, seconds: int) -> None:
        """Little happens while the saw stands still."""
        self._now += seconds
        if seconds > HOUR and self._rng.random() < 0.7:
            opens = self._files.open_hours("SAW").run(self._now, 1)[0]
            self._now = opens if opens < self._now + 3 * DAY else self._now
        if not self._assumed:
            self._floor.work_until(self._now, self._plan)

    def _drop(self, content: Entry, name: str | None = None) -> bool:
        name = name or f"{next(self._numbers)}.yaml"
        self._inbox.pop(name, None)
        self._inbox[name] = content
        self._files = self._files.with_file(content)
        return True

    def _drop_reports(self) -> None:
        reports = self._floor.reports(self._now, self._files)
        self._drop({"now": timestamp(self._now), "progress": reports}, "progress.yaml")

    def _first_plant(self) -> Entry:
        rng = self._rng
        machines: list[Entry] = [{"id": "OVEN", "family": FAMILIES[0]}]
        for name in (name for centre in WORK_CENTRES[:-1] for name in centre):
            before, after = rng.sample(FAMILIES, 2)
            machines.append(
                {
                    "id": name,
                    "calendar": rng.choice("ab"),
                    "family": rng.choice(FAMILIES),
                    "default_setup": rng.choice((0, 15, 40)),
                    "setups": {before: {after: rng.choice((5, 90))}},
                }
            )
        return {
            "timezone": ZONES[0],
            "clock": rng.choice(("files", "wall")),
            "tracking": "assumed" if self._assumed else "reported",
            "calendars": [{"id": name, "hours": self._hours(name)} for name in self._shifts],
            "machines": machines,
            **self._settings(),
        }

    def _settings(self) -> Entry:
        return {
            "freeze": self._rng.choice((0, 30, 120, 480)),
            "anticipate": self._anticipates,
            "hold": self._rng.choice((0, 15, 15, 60)),
            "stability": self._rng.choice(("1%", "1%", "10%", "off")),
        }

    def _hours(self, calendar: str) -> Entry:
        return dict.fromkeys(
            WEEKDAYS[: self._rng.choice((5, 5, 6, 7))], self._rng.choice(self._shifts[calendar])
        )

    def _job(self) -> Entry:
        rng = self._rng
        centres = sorted(rng.sample(WORK_CENTRES, rng.randint(2, 4)), key=WORK_CENTRES.index)
        job = {
            "id": f"J{next(self._numbers)}",
            "family": rng.choice(FAMILIES),
            "quantity": rng.choice((10, 20, 40)),
            "operations": [self._step(f"{place}0", centre) for place, centre in enumerate(centres, 1)],
        }
        if rng.random() < 0.9:
            job["due"] = timestamp(self._now + rng.randint(8, 120) * HOUR)
        if rng.random() < 0.25:
            job["release"] = timestamp(self._now + rng.randint(1, 40) * HOUR)
        return shop_rules.job_with_rules(job, self._files, rng) if self._all_rules else job

    def _step(self, name: str, centre: tuple[str, ...]) -> Entry:
        rng = self._rng
        machines = rng.sample(centre, rng.choice((1, len(centre), len(centre))))
        step = {"id": name, "machines": {machine: rng.randint(10, 150) for machine in machines}}
        if rng.random() < 0.1:
            return step | {"interruptible": False}
        return step | {"unit_duration": rng.randint(1, 6), "lag": rng.choice((0, 0, 0, 20, 180))}

    def _open_jobs(self) -> list[str]:
        return [j for j in self._files.jobs if j not in self._plan.files.jobs or not self._plan.finished(j)]

    def _job_to_edit(self) -> Entry | None:
        jobs = self._open_jobs()
        return copy.deepcopy(self._files.jobs[self._rng.choice(jobs)]) if jobs else None

    def _row_under_way(self) -> Row | None:
        rows = [
            row
            for row in self._plan.rows.values()
            if row.key[0] in self._files.jobs
            and row.start < self._now
            and (self._now < row.end if self._assumed else row.started and self._floor.is_running(row))
        ]
        return self._rng.choice(rows) if rows else None

    def _report_under_way(self, row: Row, status: str, **fields: object) -> bool:
        self._floor.report(row.key, self._now, status, machine=row.machine, start=row.start, **fields)
        return True

    def _order(self) -> bool:
        jobs = [self._job() for _ in range(self._rng.randint(1, 3))]
        if len(jobs) > 1 and self._rng.random() < 0.2:
            jobs[1]["operations"][-1]["after"] = [jobs[0]["id"]]
        return len(self._open_jobs()) < MAX_OPEN_JOBS and self._drop({"jobs": jobs})

    def _rush_order(self) -> bool:
        job = self._job() | {"weight": 5, "due": timestamp(self._now + self._rng.randint(3, 12) * HOUR)}
        job.pop("release", None)
        return self._drop({"jobs": [job]})

    def _cancellation(self) -> bool:
        job = self._job_to_edit()
        return job is not None and self._drop({"cancel": [job["id"]]})

    def _export(self) -> bool:
        """Finished jobs leave, and those that the last export left out come back."""
        jobs = [*(self._files.jobs[job] for job in self._open_jobs()), *self._left_out.values()]
        self._left_out = {}
        return self._drop_export(jobs)

    def _export_that_leaves_jobs_out(self) -> bool:
        jobs = [self._files.jobs[job] for job in self._open_jobs() if job in self._plan.files.jobs]
        if len(jobs) < max(2, len(self._open_jobs())):
            return False
        cut = self._rng.randrange(1, len(jobs))
        self._rng.shuffle(jobs)
        self._left_out |= {job["id"]: job for job in jobs[cut:]}
        return self._drop_export(jobs[:cut])

    def _drop_export(self, jobs: list[Entry]) -> bool:
        return self._drop({"snapshot": True, "now": timestamp(self._now), "jobs": jobs})

    def _breakdown(self) -> bool:
        return self._downtime("machine", [*self._files.machines])

    def _absence(self) -> bool:
        return self._downtime("resource", [*self._files.resources])

    def _downtime(self, kind: str, names: list[str]) -> bool:
        """Some are told late, some are planned, and some have no end yet."""
        rng = self._rng
        start = self._now + rng.choice((-45, 0, 0, 300)) * MINUTE
        entry = {kind: rng.choice(names), "from": timestamp(start)}
        if hours := rng.choice((0, 1, 1, 4, 24, 168)):
            entry["to"] = timestamp(start + hours * HOUR)
        return self._drop({"downtime": [entry]})

    def _breakdown_under_way(self) -> bool:
        """Of the machine or a tool of running work, whose pieces are counted."""
        if (row := self._row_under_way()) is None:
            return False
        self._report_under_way(row, "running", quantity_done=self._rng.randint(1, 6))
        tools = [name for name in row.resources if self._files.is_tool(name)]
        return self._downtime("resource", tools) if tools else self._downtime("machine", [row.machine])

    def _finished_setup(self) -> bool:
        for row in self._plan.rows.values():
            under_way = row.setup_start is not None and row.setup_start < self._now < row.start
            if under_way and self._files.has(row.key) and not self._floor.has_begun(row):
                over = self._rng.choice(({"end": self._now}, {"remaining": 0}))
                self._floor.report(
                    row.key, self._now, "setup", machine=row.machine, start=row.setup_start, **over
                )
                return True
        return False

    def _pin(self) -> bool:
        """To a machine, and perhaps to a start or an operator. Some cannot be kept."""
        rng, files = self._rng, self._files
        rows = [r for r in self._plan.rows.values() if self._now < r.start and r.machine and files.has(r.key)]
        if not rows:
            return False
        row = rng.choice(rows)
        machine = rng.choice([*files.step(row.key)["machines"]])
        pin: Entry = {"job": row.key[0], "operation": row.key[1], "machine": machine}
        if rng.random() < 0.4:
            pin["start"] = timestamp(row.start + MINUTE * rng.choice((-60, 0, 0, 30, 240)))
        if (crews := files.crews(row.key, machine)) and rng.random() < 0.4:
            pin["resources"] = rng.choice(crews)[:1]
        return self._drop({"pins": [pin]})

    def _pins_lifted(self) -> bool:
        return self._drop({"snapshot": ["pins"], "now": timestamp(self._now), "pins": []})

    def _end_of_downtime(self) -> bool:
        down = [e for e in self._files.downtime.values() if "to" not in e and instant(e["from"]) < self._now]
        return bool(down) and self._drop({"downtime": [down[0] | {"to": timestamp(self._now)}]})

    def _pause(self) -> bool:
        if (row := self._row_under_way()) is None:
            return False
        self._floor.take_off(row.key)
        left = self._rng.choice(({}, {"remaining": self._rng.randint(5, 90)}, {"quantity_done": 6}))
        return self._report_under_way(row, "paused", **left)

    def _pieces_done(self) -> bool:
        row = self._row_under_way()
        return row is not None and self._report_under_way(
            row, "running", quantity_done=self._rng.randint(1, 6)
        )

    def _overrun(self) -> bool:
        row = self._row_under_way()
        return row is not None and self._report_under_way(
            row, "running", remaining=self._rng.randint(30, 300)
        )

    def _early_end(self) -> bool:
        row = self._row_under_way()
        return row is not None and self._report_under_way(row, "done", end=self._now)

    def _not_started_after_all(self) -> bool:
        if row := self._row_under_way():
            self._floor.report(row.key, self._now, "open")
        return row is not None

    def _rework(self) -> bool:
        """A step is put in ahead of one that is running."""
        if (row := self._row_under_way()) is None:
            return False
        job = copy.deepcopy(self._files.jobs[row.key[0]])
        step = self._step(f"R{next(self._numbers)}", self._rng.choice(WORK_CENTRES))
        if "follows" in (running := job["operations"][self._files.keys(job["id"]).index(row.key)]):
            step["follows"], running["follows"] = running["follows"], [step["id"]]
        job["operations"].insert(self._files.keys(job["id"]).index(row.key), step)
        return self._drop({"jobs": [job]})

    def _routing_edit(self) -> bool:
        if (job := self._job_to_edit()) is None:
            return False
        step = self._rng.choice(job["operations"])
        step["machines"] = self._step("", self._rng.choice(WORK_CENTRES))["machines"]
        return self._drop({"jobs": [job]})

    def _time_edit(self) -> bool:
        if (job := self._job_to_edit()) is None:
            return False
        for step in job["operations"]:
            step["machines"] = {machine: self._rng.randint(10, 150) for machine in step["machines"]}
        return self._drop({"jobs": [job]})

    def _date_edit(self) -> bool:
        if (job := self._job_to_edit()) is None:
            return False
        job[self._rng.choice(("due", "release"))] = timestamp(self._now + self._rng.randint(-4, 48) * HOUR)
        return self._drop({"jobs": [job]})

    def _calendar_edit(self) -> bool:
        plant = copy.deepcopy(self._files.plant)
        calendar = self._rng.choice(plant["calendars"])
        if self._rng.random() < 0.6:
            calendar["hours"] = self._hours(calendar["id"])
        else:
            calendar["closed"] = [timestamp(self._now + self._rng.randint(-1, 3) * DAY)[:10]]
        return self._drop(plant, "plant.yaml")

    def _zone_edit(self) -> bool:
        zone = ZONES[self._files.plant["timezone"] == ZONES[0]]
        return self._drop(self._files.plant | {"timezone": zone}, "plant.yaml")

    def _setting_edit(self) -> bool:
        return self._drop(self._files.plant | self._settings(), "plant.yaml")
