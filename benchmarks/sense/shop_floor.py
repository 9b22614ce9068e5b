"""The people at the machines. They follow the plan loosely, and report it imperfectly."""

import random
from collections import Counter
from dataclasses import dataclass

from benchmarks.sense.published import Published, Row
from benchmarks.sense.shop_files import HOUR, MINUTE, NEVER, Entry, Key, ShopFiles, timestamp
from benchmarks.sense.spans import total


@dataclass
class Run:
    machine: str
    start: int
    left: int
    """Of its work, as of `worked_until`."""
    worked_until: int
    resources: tuple[str, ...]
    silent: bool
    end: int = NEVER
    standing: bool = False
    """For so long that its operators have left it."""


class ShopFloor:
    """With reported tracking it has a past of its own. With assumed tracking it only tells of exceptions."""

    def __init__(self, rng: random.Random, events: Counter[str], *, names_next_operator: bool) -> None:
        self._rng, self._events, self._names_next_operator = rng, events, names_next_operator
        self._runs: dict[Key, Run] = {}
        self._busy_until: Counter[str] = Counter()
        """Of operators."""
        self._unsent: list[tuple[int, Entry]] = []

    def work_until(self, now: int, plan: Published) -> None:
        files = plan.files
        for key, run in list(self._runs.items()):
            given_up = key in plan.rows and plan.rows[key].machine and not plan.rows[key].started
            if given_up and run.end == NEVER and self._next_crew(key, run, plan)[0] >= NEVER:
                self.take_off(key)
        self._carry_on(now, plan)
        waiting = set()
        for row in plan.rows.values():
            if row.machine and row.key not in self._runs and row.machine not in waiting:
                start = self._start_of(row, plan)
                if row.setup_start and start - (row.start - row.setup_start) < now <= start:
                    self._report_setup(row, max(plan.now, start - (row.start - row.setup_start)), now, files)
                if start < now:
                    self._begin(row, start, plan)
                    self._carry_on(now, plan)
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

    def has_begun(self, row: Row) -> bool:
        return row.key in self._runs

    def is_running(self, row: Row) -> bool:
        run = self._runs.get(row.key)
        return run is not None and run.end == NEVER and run.machine == row.machine

    def take_off(self, key: Key) -> None:
        self._runs.pop(key, None)

    def _report_setup(self, row: Row, since: int, now: int, files: ShopFiles) -> None:
        if not files.setup_is_finished(row.key):
            hours = files.open_hours(row.machine, row.setup_resources)
            end = hours.end_of(since, max(files.setup_lengths(row.key, row.machine)))
            finished = {"end": end} if end <= now else {}
            self.report(row.key, now, "setup", machine=row.machine, start=since, **finished)
            self._events["finished setup" if finished else "setup reported"] += 1

    def _start_of(self, row: Row, plan: Published) -> int:
        files, givers = plan.files, plan.files.givers(row.key)
        ready = 0
        for key, lag in files.awaited(row.key):
            run = self._runs.get(key)
            ready = max(ready, NEVER if run is None else lag + (run.start if key in givers else run.end))
        free = max(self._free_at(name, files) for name in (row.machine, *row.resources))
        earliest = max(plan.now, ready, free, row.start + MINUTE * self._rng.choice((-10, 0, 0, 0, 5, 20)))
        return (
            NEVER if earliest >= NEVER else files.open_hours(row.machine, row.resources).run(earliest, 1)[0]
        )

    def _free_at(self, name: str, files: ShopFiles) -> int:
        if files.is_operator(name):
            return self._busy_until[name]
        ends = sorted(run.end for run in self._runs.values() if name in (run.machine, *run.resources))
        return ends[-capacity] if len(ends) >= (capacity := files.capacity(name)) else 0

    def _begin(self, row: Row, start: int, plan: Published) -> None:
        rng, planned = self._rng, total(plan.working_time(row, row.start))
        work = MINUTE * max(1, round(planned / MINUTE * rng.choice((0.5, 0.8, 0.9, 1, 1, 1, 1.1, 1.6))))
        silent = bool(plan.files.descendants(row.key)) and rng.random() < 0.08
        self._runs[row.key] = Run(row.machine, start, work, start, row.resources, silent)
        if silent:
            self._events["missing report"] += 1
        else:
            who = {"resources": row.resources} if row.resources else {}
            self._send(row.key, start, "running", machine=row.machine, start=start, **who)

    def _carry_on(self, now: int, plan: Published) -> None:
        """In the order of time, so that each run knows who is free."""
        while behind := [
            (k, run) for k, run in self._runs.items() if run.end == NEVER and run.worked_until < now
        ]:
            key, run = min(behind, key=lambda each: each[1].worked_until)
            if run.standing:
                self._find_operators(key, run, now, plan)
            else:
                self._work(key, run, now, plan)

    def _work(self, key: Key, run: Run, now: int, plan: Published) -> None:
        """Until the next pause."""
        files, hours = plan.files, plan.files.open_hours(run.machine, run.resources)
        resumes = hours.run(run.worked_until, 1)[0]
        if resumes - run.worked_until >= files.handover(key):
            run.standing = True
            return
        since, until = next(iter(hours.spans(resumes, now)), (now, now))
        run.worked_until = min(until, since + run.left)
        run.left -= run.worked_until - since
        if not run.left:
            givers = [self._runs[giver] for giver in files.givers(key) if giver in self._runs]
            run.left = 10 * MINUTE * any(giver.end >= run.worked_until for giver in givers)
        for name in filter(files.is_operator, run.resources):
            self._busy_until[name] = run.worked_until + bool(run.left)
        if not run.left:
            self._finish(key, run, files)

    def _find_operators(self, key: Key, run: Run, now: int, plan: Published) -> None:
        since, resources = self._next_crew(key, run, plan)
        if since > run.worked_until:
            run.worked_until = min(since, now)
            return
        if set(resources) != set(run.resources):
            self._events["hand-over"] += 1
            if self._names_next_operator and not run.silent:
                self._send(key, since, "running", machine=run.machine, start=run.start, resources=resources)
        run.resources, run.standing = resources, False
        self._work(key, run, now, plan)

    def _next_crew(self, key: Key, run: Run, plan: Published) -> tuple[int, tuple[str, ...]]:
        """Whoever can go on first, and when. Of several, those whom the plan has."""
        files, row = plan.files, plan.rows.get(key)
        equipment = [name for name in run.resources if not files.is_operator(name)]
        crews = files.crews(key, run.machine) if row and files.handover(key) < NEVER else []
        planned = (
            {name for each in row.work_from(run.worked_until)[:1] for name in each.resources} if row else ()
        )
        offers = []
        for resources in [(*crew, *equipment) for crew in crews] or [run.resources]:
            free = max([run.worked_until, *(self._busy_until[name] for name in resources)])
            since = files.open_hours(run.machine, resources).run(free, 1)[0]
            offers.append((since, -sum(name in planned for name in resources), resources))
        since, _, resources = min(offers)
        return since, resources

    def _finish(self, key: Key, run: Run, files: ShopFiles) -> None:
        run.end = end = run.worked_until
        done, draw = {"machine": run.machine, "start": run.start, "end": end}, self._rng.random()
        if run.silent or draw < 0.04:
            # Somebody closes the order in the end.
            self.report(key, end + 48 * HOUR, "done", **done)
            self._events["missing report"] += not run.silent
        elif draw < 0.1:
            wrong = self._rng.choice(
                ({"end": end + 24 * HOUR}, {"machine": self._rng.choice([*files.machines])})
            )
            self.report(key, end, "done", **done | wrong)
            self.report(key, end + 4 * HOUR, "done", **done)
            self._events["wrong report"] += 1
        elif draw < 0.13 and files.resources and files.has(key):
            self.report(key, end, "done", **done, quantity_done=files.quantity(key) - 1)
            self._events["step that ends short"] += 1
        else:
            self._send(key, end, "done", **done)

    def _send(self, key: Key, moment: int, status: str, **fields: object) -> None:
        late, incomplete = self._rng.random() < 0.12, self._rng.random() < 0.12
        if incomplete:
            del fields[self._rng.choice([*fields])]
        self._events["late report" if late else "incomplete report" if incomplete else "report"] += 1
        self.report(key, moment + late * self._rng.randint(1, 6) * HOUR, status, **fields)
