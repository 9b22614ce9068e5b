"""Resources, places, branches and transfer lots, drawn on top of a random shop that has none."""

import random
from dataclasses import replace

from fjsp_solver import Downtime, Resource, Shifts

NEW_RULES = frozenset(
    {"resources", "groups", "counts", "resource_calendars", "resource_downtime", "setup_needs", "by"}
    | {"capacity", "unlimited", "efficiency", "own_setups", "operation_release", "follows", "transfer"}
    | {"named_resources"}
)
"""`named_resources` are those in pins, progress and frozen work. All about resources needs `resources`."""
PERIODS = (8, 12, 24)
"""Calendars that share time do so in every 24 ticks, so a walk tick by tick can tell whether they do."""


def with_extras(shop, seed, rules):
    draw = _Draw(f"extras {seed}", shop, rules)
    draw.resources = draw.people_and_tools() if "resources" in draw.rules else []
    jobs = [replace(job, operations=draw.routing(job.operations)) for job in shop.jobs]
    shop = replace(shop, jobs=jobs, machines=[*map(draw.machine, shop.machines)], resources=draw.resources)
    draw.shop = shop
    return replace(
        shop,
        pins=[*map(draw.pin, shop.pins)],
        progress=[*map(draw.report, shop.progress)],
        frozen=[*map(draw.frozen, shop.frozen)],
    )


def with_other_needs(shop, seed):
    """Somebody is absent, and some operations need something else."""
    draw = _Draw(f"needs {seed}", shop, NEW_RULES)
    absent, start = draw.rng.choice(shop.resources), shop.now + draw.rng.randint(0, 15)
    absence = Downtime(start, draw.rng.choice([None, start + 5, start + 20]))

    def changed(step):
        return replace(step, needs=draw.needs(0.7)) if draw.rng.random() < 0.2 else step

    return replace(
        shop,
        jobs=[replace(job, operations=[*map(changed, job.operations)]) for job in shop.jobs],
        resources=[
            replace(each, downtime=[*each.downtime, absence]) if each is absent else each
            for each in shop.resources
        ],
    )


class _Draw:
    def __init__(self, seed, shop, rules):
        self.rng, self.shop, self.resources = random.Random(seed), shop, shop.resources
        self.rules = {
            rule for rule in sorted(rules) if self.rng.random() < (0.9 if rule == "resources" else 0.7)
        }

    def chance(self, rule, probability):
        return rule in self.rules and self.rng.random() < probability

    def instant(self, latest):
        return self.shop.now + self.rng.randint(-5, latest)

    def calendar(self):
        period = self.rng.choice(PERIODS)
        closed = self.rng.randint(1, period // 2)
        shuts = self.rng.randint(0, period - closed)
        return Shifts(
            period, tuple(span for span in ((0, shuts), (shuts + closed, period)) if span[0] < span[1])
        )

    def capacity(self, probability):
        if self.chance("unlimited", probability / 3):
            return None
        return self.rng.choice([2, 2, 3]) if self.chance("capacity", probability) else 1

    def people_and_tools(self):
        return [self.resource(f"R{number}") for number in range(self.rng.randint(2, 4))]

    def resource(self, name):
        starts = [self.instant(30) for _ in range(2) if self.chance("resource_downtime", 0.3)]
        downtime = [Downtime(start, start + self.rng.randint(1, 8)) for start in starts]
        if self.chance("resource_downtime", 0.2) and self.chance("closing", 0.4):
            downtime.append(Downtime(self.instant(25)))
        return Resource(
            name,
            groups=[group for group in ("G0", "G1") if self.chance("groups", 0.6)],
            calendar=self.calendar() if self.chance("resource_calendars", 0.5) else None,
            downtime=downtime,
            capacity=self.capacity(0.25),
        )

    def names(self):
        """Groups come more often than single resources."""
        return [name for each in self.resources for name in (each.id, *each.groups)]

    def members(self, name):
        return [each for each in self.resources if name in (each.id, *each.groups)]

    def needs(self, probability):
        if not self.resources or self.rng.random() >= probability:
            return ()
        name = self.rng.choice(self.names())
        if self.chance("counts", 0.3 if sum(each.capacity or 2 for each in self.members(name)) > 1 else 0.02):
            return self.rng.choice([{name: 2}, [name, name]])
        return [name, self.rng.choice(self.names())] if self.rng.random() < 0.1 else [name]

    def setup_needs(self, probability):
        return self.needs(0.85) if self.resources and self.chance("setup_needs", probability) else None

    def machine(self, machine):
        calendar = machine.calendar
        if calendar and calendar.shifts and any(each.calendar for each in self.resources):
            calendar = self.calendar()
        return replace(
            machine,
            calendar=calendar,
            capacity=self.capacity(0.35),
            efficiency=self.rng.choice([0.5, 0.8, 1.1, 1.5]) if self.chance("efficiency", 0.4) else 1,
            needs=self.needs(0.25),
            setup_needs=self.setup_needs(0.4),
        )

    def routing(self, steps):
        steps = [*map(self.operation, steps)]
        if not self.chance("follows", 0.6):
            return steps
        ids = [step.id for step in steps]
        steps = [
            replace(step, follows=[name for name in ids[:position] if self.rng.random() < 0.55])
            for position, step in enumerate(steps)
        ]
        if self.rng.random() < 0.4:
            return self.rng.sample(steps, len(steps))
        return [replace(step, follows=None) if self.rng.random() < 0.3 else step for step in steps]

    def by(self):
        return {self.rng.choice(self.names()): self.rng.randint(1, 7) for _ in range(self.rng.randint(1, 3))}

    def operation(self, step):
        rng = self.rng
        setups = {name: rng.randint(0, 4) for name in step.durations if rng.random() < 0.7}
        step = replace(
            step,
            release=self.instant(15) if self.chance("operation_release", 0.2) else None,
            setup=rng.choice([setups, rng.randint(1, 4)]) if self.chance("own_setups", 0.4) else None,
            needs=self.needs(0.4),
            setup_needs=self.setup_needs(0.15),
            by={name: self.by() for name in step.durations if self.resources and self.chance("by", 0.2)}
            or None,
        )
        return self.in_lots(step) if self.chance("transfer", 0.4) else step

    def in_lots(self, step):
        rng, quantity = self.rng, self.rng.choice([2, 3, 4, 6])
        fixed = {name: rng.randint(0, 2) for name in step.durations if rng.random() < 0.3}
        durations = step.durations
        if rng.random() < 0.85:
            durations = {
                name: fixed.get(name, 0) + quantity * rng.randint(1, 6 // quantity) for name in durations
            }
        lot = rng.choice([1, 1, 1, 2, 2, 4])
        return replace(
            step, durations=durations, quantity=quantity, transfer_quantity=lot, fixed_durations=fixed
        )

    def some_resources(self, entry, machine_id, keyword):
        """Mostly such as the operation needs there."""
        [step] = [
            it
            for job in self.shop.jobs
            for it in job.operations
            if (job.id, it.id) == (entry.job, entry.operation)
        ]
        machine_id = machine_id or self.rng.choice(list(step.durations))
        [machine] = [each for each in self.shop.machines if each.id == machine_id]
        names = []
        for needs in (getattr(step, keyword) or (), getattr(machine, keyword) or ()):
            names += (
                [name for name in needs for _ in range(needs[name])] if isinstance(needs, dict) else needs
            )
        if keyword == "needs":
            names += list((step.by or {}).get(machine_id, ()))[:1]
        if self.resources and self.rng.random() < 0.05:
            names.append(self.rng.choice(self.names()))
        return [
            self.rng.choice(self.members(name)).id for name in names if self.chance("named_resources", 0.9)
        ]

    def pin(self, pin):
        keyword = "setup_needs" if self.rng.random() < 0.2 else "needs"
        resources = self.some_resources(pin, pin.machine, keyword)[: self.rng.randint(1, 2)]
        if resources and self.rng.random() < 0.5:
            return replace(pin, machine=None, start=None, resources=resources)
        return replace(pin, resources=resources)

    def report(self, report):
        [machine] = [each for each in self.shop.machines if each.id == report.machine]
        has_places = (machine.capacity or 1) > 1 and self.rng.random() < 0.4
        return replace(
            report,
            resources=self.some_resources(report, report.machine, "needs"),
            place=self.rng.randrange(machine.capacity) if has_places else None,
        )

    def frozen(self, frozen):
        setup_resources = self.some_resources(frozen, frozen.machine, "setup_needs")
        return replace(self.report(frozen), setup_resources=setup_resources)
