"""Seeded small shops that mix all the rules, and the changes that befall them."""

import random
from dataclasses import replace
from itertools import count, pairwise

from fjsp_solver import Downtime, Frozen, Job, Machine, Operation, Pin, Progress, Shifts, Shop
from tests.support.shop_extras import NEW_RULES, with_extras, with_other_needs

STATIC_RULES = frozenset(
    {"zero", "release", "due", "lag", "after", "setups", "calendars", "downtime", "uninterruptible", "now"}
)
"""With these alone, every order of the operations on machines that can take them is a valid plan."""
ALL_RULES = STATIC_RULES | {"closing", "pins", "progress", "frozen"}
FAMILIES = ("a", "b", "c", None)
HORIZON = 40


def random_shop(seed, *, jobs=5, steps=4, machines=3, rules=ALL_RULES, objective=None):
    """Up to `jobs` jobs of up to `steps` operations. With `rules=()` it is a plain shop.

    Progress, pins and frozen work are drawn blindly, so that many of them contradict the other rules.
    """
    draw = _Draw(seed, set(rules) - NEW_RULES, machines)
    job_list = []
    for number in range(draw.rng.randint(min(2, jobs), jobs)):
        job_list.append(draw.job(f"J{number}", steps, [job.id for job in job_list]))
    draw.rng.shuffle(job_list)
    if objective is None and "due" in rules:
        objective = draw.rng.choice(["makespan", "tardiness", "flow_time"])
    keyed = [(job.id, step) for job in job_list for step in job.operations]
    shop = Shop(
        job_list,
        [draw.machine(name) for name in draw.machines],
        objective=objective,
        now=draw.now,
        origin=draw.rng.choice([0, draw.now]),
        pins=[draw.pin(*entry) for entry in keyed if draw.chance("pins", 0.12)],
        progress=draw.progress(job_list),
        frozen=draw.frozen(job_list),
    )
    return with_extras(shop, seed, rules) if NEW_RULES.intersection(rules) else shop


def tiny_shops(rules=(ALL_RULES | NEW_RULES) - {"frozen"}, *, objective=None, first_seed=0):
    """Without end: each seed whose shop has 4 to 6 operations, and that shop."""
    for seed in count(first_seed):
        shop = random_shop(seed, jobs=3, steps=3, rules=rules, objective=objective)
        if 4 <= sum(len(job.operations) for job in shop.jobs) <= 6:
            yield seed, shop


def mutated(shop, seed):
    """The shop a little later: one job gone, one new, other durations and machines, and a breakdown.

    If it has resources, there is an absence too, and some needs change.
    """
    draw = _Draw(seed, STATIC_RULES, len(shop.machines))
    gone = draw.rng.choice(shop.jobs).id

    def changed(step):
        if draw.rng.random() < 0.2:
            setup = None if isinstance(step.setup, dict) else step.setup
            step = replace(step, durations=draw.durations(), setup=setup, by=None, fixed_durations=None)
        return replace(step, after=[job for job in step.after if job != gone])

    def kept(entries):
        return [entry for entry in entries if entry.job != gone]

    jobs = [replace(job, operations=[*map(changed, job.operations)]) for job in shop.jobs if job.id != gone]
    broken, *others = draw.rng.sample(shop.machines, len(shop.machines))
    start = shop.now + draw.rng.randint(0, 15)
    outage = Downtime(start, draw.rng.choice([None, start + 5, start + 20]))
    later = replace(
        shop,
        jobs=[*jobs, draw.job("new", 3, [job.id for job in jobs])],
        machines=[replace(broken, downtime=[*broken.downtime, outage]), *others],
        now=shop.now + draw.rng.randint(0, 3),
        pins=kept(shop.pins),
        progress=kept(shop.progress),
        frozen=kept(shop.frozen),
    )
    return with_other_needs(later, seed) if shop.resources else later


class _Draw:
    def __init__(self, seed, rules, machines):
        self.rng = random.Random(seed)
        # Each shop leaves some rules out, since a rule that is always on hides the paths taken without it.
        self.rules = {rule for rule in sorted(rules) if self.rng.random() < 0.8}
        self.machines = [f"M{number}" for number in range(machines)]
        self.now = self.rng.randint(-5, 20) if "now" in self.rules else 0

    def chance(self, rule, probability):
        return rule in self.rules and self.rng.random() < probability

    def instant(self, earliest=-5, latest=HORIZON):
        return self.now + self.rng.randint(earliest, latest)

    def durations(self):
        chosen = self.rng.sample(self.machines, self.rng.randint(1, min(3, len(self.machines))))
        return {name: 0 if self.chance("zero", 0.15) else self.rng.randint(1, 7) for name in chosen}

    def job(self, name, steps, earlier_jobs):
        return Job(
            name,
            [self.operation(str(step + 1), earlier_jobs) for step in range(self.rng.randint(1, steps))],
            release=self.instant(latest=12) if self.chance("release", 0.4) else None,
            due=self.instant(latest=25) if self.chance("due", 0.8) else None,
            weight=self.rng.choice([0, 0.5, 2, 3]) if self.chance("due", 0.5) else 1,
        )

    def operation(self, name, earlier_jobs):
        awaited = self.rng.randint(1, 2) if self.chance("after", 0.12) else 0
        return Operation(
            name,
            self.durations(),
            family=self.rng.choice(FAMILIES) if "setups" in self.rules else None,
            lag=self.rng.randint(1, 5) if self.chance("lag", 0.25) else 0,
            interruptible=not self.chance("uninterruptible", 0.25),
            after=self.rng.sample(earlier_jobs, min(awaited, len(earlier_jobs))),
        )

    def machine(self, name):
        starts = [self.instant() for _ in range(3) if self.chance("downtime", 0.3)]
        downtime = [Downtime(start, start + self.rng.randint(1, 8)) for start in starts]
        if self.chance("closing", 0.2):
            downtime.append(Downtime(self.instant(latest=25)))
        pairs = [(old, new) for old in FAMILIES[:3] for new in FAMILIES[:3] if self.chance("setups", 0.3)]
        return Machine(
            name,
            calendar=self.calendar() if self.chance("calendars", 0.6) else None,
            downtime=downtime,
            family=self.rng.choice(FAMILIES) if "setups" in self.rules else None,
            default_setup=self.rng.randint(1, 4) if self.chance("setups", 0.7) else 0,
            setups={pair: self.rng.randint(0, 8) for pair in pairs},
        )

    def calendar(self):
        period = self.rng.randint(8, 20)
        if self.chance("closing", 0.05):
            return Shifts(period, ())
        edges = sorted(self.rng.sample(range(period + 1), self.rng.choice([2, 4])))
        shifts = list(zip(edges[::2], edges[1::2], strict=True))
        if self.rng.random() < 0.3:
            shifts = [(0, edges[0]), (edges[0], edges[1] - 1), (edges[-1], period)]
        return Shifts(period, tuple((start, end) for start, end in shifts if start < end) or ((0, period),))

    def some_machine(self, step):
        """Mostly one that can do the work."""
        return self.rng.choice(self.machines if self.rng.random() < 0.1 else list(step.durations))

    def pin(self, job, step):
        machine, start = self.some_machine(step), self.instant()
        fixed = self.rng.choice(
            [{"machine": machine}, {"start": start}, {"machine": machine, "start": start}]
        )
        return Pin(job, step.id, **fixed)

    def progress(self, jobs):
        reports, setting_up = [], set()
        for job in jobs:
            for position, step in enumerate(job.operations):
                if not self.chance("progress", 0.08 if position else 0.45):
                    continue
                report = self.report(job.id, step)
                if report.status != "setup" or report.machine not in setting_up:
                    reports.append(report)
                if report.status == "setup":
                    setting_up.add(report.machine)
        return reports

    def report(self, job, step):
        status, start = self.rng.choice(["setup", "running", "done"]), self.instant(-10, 0)
        report = Progress(job, step.id, status, self.some_machine(step), start)
        if status == "done":
            return replace(report, end=self.rng.randint(start, self.now + 1))
        if status == "running" and self.rng.random() < 0.5:
            reported_at = self.rng.choice([None, self.rng.randint(start, self.now)])
            return replace(report, remaining=self.rng.randint(0, 8), reported_at=reported_at)
        return report

    def frozen(self, jobs):
        entries = [
            Frozen(job.id, step.id, self.some_machine(step), self.instant(-2, 6) + 4 * position)
            for job in jobs
            for position, step in enumerate(job.operations)
            if self.chance("frozen", 0.15 if position else 0.3)
        ]
        return sorted(entries, key=lambda entry: entry.start)


def planted_shop(seed, *, machines=6, length=300, objective="makespan"):
    """A shop cut from a plan in which no machine idles, so that its optimum is known.

    No other machine is faster for an operation, so the least makespan is `length`. Each job is due when it
    ends in that plan, so the least tardiness is 0.
    """
    rng, names = random.Random(seed), [f"M{number}" for number in range(machines)]
    pieces = []
    for name in names:
        cuts = [0, *sorted(rng.sample(range(1, length), 14)), length]
        pieces += [(start, end, name) for start, end in pairwise(cuts)]
    routes, ends = [], []
    for start, end, name in sorted(pieces):
        ready = [job for job, route in enumerate(routes) if ends[job] <= start and len(route) < 8]
        if not ready:
            ready = [len(routes)]
            routes.append([])
            ends.append(0)
        job = rng.choice(ready)
        times = {other: end - start + rng.randint(0, 12) for other in rng.sample(names, 2)} | {
            name: end - start
        }
        routes[job].append(Operation(str(len(routes[job])), dict(sorted(times.items()))))
        ends[job] = end
    jobs = [Job(f"J{job}", route, due=ends[job]) for job, route in enumerate(routes)]
    return Shop(rng.sample(jobs, len(jobs)), objective=objective)
