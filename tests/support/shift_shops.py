"""Seeded small shops with shifts, hand-overs, tools and paused work, and a check that plans them twice.

`python -m tests.support.shift_shops FIRST LAST` checks a range of seeds and prints those that fail.
"""

import random
import sys
from dataclasses import replace

from fjsp_solver import (
    MAX_TICKS,
    Downtime,
    Frozen,
    Job,
    Machine,
    Operation,
    Pin,
    Progress,
    Resource,
    Shifts,
    Shop,
    dispatch,
    repair,
    solve,
    verify,
)

DAY = 24
ROTAS = (
    [[(0, 8)], [(8, 16)]],
    [[(0, 8)], [(8, 16)], [(16, 24)]],
    [[(0, 9)], [(7, 16)]],
    [[(0, 4), (5, 9)], [(9, 13), (14, 18)]],
    [[(0, 7)], [(9, 16)], [(0, 2), (18, 24)]],
)
"""Two shifts, three, overlapping ones, with lunch breaks, and with gaps and a night across midnight."""
RULES = (
    *("absence", "gone", "mixed", "pairs", "setters", "setups", "by", "tools", "fixture", "downtime"),
    *("closing", "calendars", "lots", "paused", "pins", "uninterruptible", "own_handover", "places"),
    *("efficiency", "zero", "release", "lag", "after", "follows"),
)


def random_shift_shop(seed, *, jobs=4, steps=3, rules=RULES):
    """Each shop has only some of the `rules`, and low seeds modulo 4 the fewest."""
    return _Draw(seed, rules).shop(jobs, steps)


class _Draw:
    def __init__(self, seed, rules):
        self.rng = random.Random(f"shifts {seed}")
        self.rules = {rule for rule in RULES if self.rng.random() < 0.2 * (1 + seed % 4)} & set(rules)
        self.now, self.rota = self.rng.randrange(DAY), self.rng.choice(ROTAS)
        self.machines = [f"M{number}" for number in range(self.rng.randint(2, 3))]
        self.turners = [f"T{number}" for number in range(len(self.rota) * self.rng.randint(1, 2))]

    def chance(self, rule, probability):
        return rule in self.rules and self.rng.random() < probability

    def shop(self, jobs, steps):
        rng, listed = self.rng, []
        for number in range(rng.randint(min(2, jobs), jobs)):
            listed.append(self.job(f"J{number}", rng.randint(1, steps), [job.id for job in listed]))
        return Shop(
            listed,
            [*map(self.machine, self.machines)],
            objective=rng.choice(["makespan", "tardiness", "flow_time"]),
            now=self.now,
            pins=[
                self.pin(job, step) for job in listed for step in job.operations if self.chance("pins", 0.15)
            ],
            resources=self.resources(),
            handover=rng.choice([0, 1, 2, 2, 2, 3, 3, 6, None]),
        )

    def downtime(self, rule, probability, lasting=0.0):
        starts = [self.now + self.rng.randint(-3, 40) for _ in range(2) if self.chance(rule, probability)]
        found = [Downtime(start, start + self.rng.choice([1, 2, 3, 5, 12, 30])) for start in starts]
        if self.chance("gone" if rule == "absence" else "closing", lasting):
            found.append(Downtime(self.now + self.rng.randint(-3, 40)))
        return found

    def person(self, name, number, groups):
        calendar, kind = Shifts(DAY, tuple(self.rota[number % len(self.rota)])), "operator"
        if self.chance("mixed", 0.3):
            calendar, kind = self.rng.choice([(calendar, None), (None, "operator"), (None, None)])
        return Resource(
            name,
            groups=groups,
            calendar=calendar,
            downtime=self.downtime("absence", 0.3, 0.2),
            capacity=2 if self.chance("mixed", 0.15) else 1,
            kind=kind,
        )

    def resources(self):
        def equipment(name, kind, **options):
            return Resource(name, kind=kind, downtime=self.downtime("downtime", 0.25, 0.05), **options)

        return [
            *(
                self.person(name, number, ["turners", *["setters"] * self.chance("mixed", 0.3)])
                for number, name in enumerate(self.turners)
            ),
            *(self.person(f"S{number}", number, ["setters"]) for number in range(self.rng.randint(1, 3))),
            equipment("DIE", "tool", groups=["dies"]),
            equipment("MOULD", "tool", groups=["dies"], capacity=self.rng.choice([1, 2])),
            equipment("RACK", None),
        ]

    def machine(self, name):
        rng = self.rng
        hours = rng.choice([((0, 16),), ((2, 12), (13, 22)), ((0, 6), (10, 24))])
        return Machine(
            name,
            calendar=Shifts(DAY, hours) if self.chance("calendars", 0.5) else None,
            downtime=self.downtime("downtime", 0.4, 0.15),
            family=rng.choice(["a", "b", None]),
            default_setup=rng.randint(1, 5) if self.chance("setups", 0.5) else 0,
            setups={(rng.choice("ab"), "a"): rng.randint(0, 6)} if self.chance("setups", 0.25) else {},
            capacity=rng.choice([2, 2, None]) if self.chance("places", 0.35) else 1,
            efficiency=rng.choice([0.8, 1.5]) if self.chance("efficiency", 0.4) else 1,
            needs=["turners"] if self.chance("pairs", 0.3) else (),
            setup_needs=rng.choice([["setters"], ["setters"], []]) if self.chance("setters", 0.6) else None,
        )

    def job(self, name, steps, earlier):
        rng, quantity = self.rng, self.rng.choice([2, 4, 6])
        operations = [self.operation(str(number + 1), quantity, earlier) for number in range(steps)]
        if steps > 2 and self.chance("follows", 0.5):
            operations[1:3] = [
                replace(operations[1], follows=rng.choice([[], ["1"]])),
                replace(operations[2], follows=rng.choice([["1"], ["1", "2"]])),
            ]
        for number, step in enumerate(operations):
            if not self.chance("paused", 0.4):
                break
            made, when = rng.randrange(quantity), self.now - rng.randint(0, 5)
            operations[number] = replace(step, paused_at=when, quantity_done=made, fixed_durations=None)
        release = self.now + rng.randint(0, 20) if self.chance("release", 0.4) else None
        return Job(name, operations, release=release, due=self.now + rng.randint(5, 50))

    def operation(self, name, quantity, earlier):
        rng = self.rng
        chosen = rng.sample(self.machines, rng.randint(1, 2))
        durations = {each: 0 if self.chance("zero", 0.1) else rng.randint(1, 14) for each in chosen}
        by = None
        if self.chance("by", 0.4):
            by = {
                each: {"turners": rng.randint(2, 14), rng.choice(self.turners): rng.randint(2, 14)}
                for each in chosen
            }
        needs = [] if by or rng.random() < 0.15 else [rng.choice([*["turners"] * 8, self.turners[0]])]
        needs += [rng.choice(["turners", "setters"])] * self.chance("pairs", 0.2)
        needs += [rng.choice(["DIE", "DIE", "MOULD", "dies"])] if self.chance("tools", 0.55) else []
        needs += ["RACK"] * self.chance("fixture", 0.3)
        in_lots = self.chance("lots", 0.65)
        fixed = {each: min(ticks, 2) for each, ticks in durations.items() if in_lots and rng.random() < 0.3}
        return Operation(
            name,
            durations,
            family=rng.choice(["a", "a", "b", None]),
            lag=rng.randint(1, 4) if self.chance("lag", 0.3) else 0,
            interruptible=not self.chance("uninterruptible", 0.25),
            after=[rng.choice(earlier)] if earlier and self.chance("after", 0.15) else (),
            setup=rng.randint(1, 6) if self.chance("setups", 0.6) or self.chance("tools", 0.4) else None,
            needs=needs,
            setup_needs=["setters"] if self.chance("setters", 0.1) else None,
            by=by,
            quantity=quantity,
            transfer_quantity=rng.choice([1, 1, 2, 4]) if in_lots else None,
            fixed_durations=fixed or None,
            handover=rng.choice([0, 4, 20, MAX_TICKS]) if self.chance("own_handover", 0.3) else None,
        )

    def pin(self, job, step):
        fixed = {
            "machine": self.rng.choice(list(step.durations)),
            "start": self.now + self.rng.randint(0, 40),
            "resources": [self.rng.choice(self.turners)],
        }
        return Pin(job.id, step.id, **dict(self.rng.sample(sorted(fixed.items()), self.rng.randint(1, 2))))


def advanced(shop, schedule, seed):
    """The shop when part of the plan is carried out, the next part is frozen, and something may fail."""
    rng = random.Random(f"advance {seed}")
    rows = [row for row in schedule if row.machine is not None]
    now = rng.randint(shop.now, max([shop.now, *(row.end - 1 for row in rows)]))
    before = now + rng.choice([0, 0, 6, 20])
    progress, frozen = [], []
    for row in rows:
        setting_up = row.setup_start is not None and row.setup_start < now <= row.start
        if row.start < now:
            progress.append(_work_report(row, now, rng))
        elif setting_up:
            progress.append(_setup_report(shop, row, now))
        if row.start >= now and (setting_up or row.start < before):
            kept = ("setup_start", "resources", "setup_resources", "place", "segments", "setup_segments")
            options = {name: getattr(row, name) for name in kept}
            if not _has_setters(shop, row):
                options["setup_start"] = None
            frozen.append(Frozen(*row.key, row.machine, row.start, **options))
    begun = {(each.job, each.operation) for each in progress if each.status != "setup"}
    pins = [pin for pin in shop.pins if (pin.job, pin.operation) not in begun]
    later = replace(shop, now=now, progress=progress, frozen=frozen, pins=pins)
    if random.Random(f"bare {seed}").random() < 0.25:
        # As people report it: without who had the work before, and so often in conflict with the rules.
        later = replace(later, progress=[replace(each, segments=()) for each in progress], frozen=())
    if rng.random() < 0.4:
        return later
    busy = [name for row in rows if row.start < now < row.end for name in (row.machine, *row.resources)]
    failing, start = rng.choice([*busy, rng.choice(shop.resources).id]), now + rng.choice([0, 0, 1, 3])
    outage = Downtime(start, rng.choice([start + 1, start + 4, start + 15, start + 40, None]))

    def hit(holders):
        return [replace(it, downtime=[*it.downtime, outage]) if it.id == failing else it for it in holders]

    return replace(later, machines=hit(shop.machines), resources=hit(shop.resources))


def _holders_at(segments, now, default):
    return next((each.resources for each in reversed(segments) if each.start < now), default)


def _work_report(row, now, rng):
    report = Progress(
        *row.key,
        "running",
        row.machine,
        row.start,
        setup_start=row.setup_start,
        resources=_holders_at(row.segments, now, row.resources),
        setup_resources=row.setup_resources,
        place=row.place,
        segments=row.segments,
    )
    if row.end <= now:
        return replace(report, status="done", end=row.end)
    if rng.random() < 0.25:
        return replace(
            report, remaining=rng.randint(0, 12), reported_at=rng.choice([None, max(row.start, now - 2)])
        )
    return report


def _has_setters(shop, row):
    [step] = [it for job in shop.jobs for it in job.operations if (job.id, it.id) == row.key]
    [machine] = [each for each in shop.machines if each.id == row.machine]
    return (step.setup_needs, machine.setup_needs) != (None, None)


def _setup_report(shop, row, now):
    end = row.setup_segments[-1].end if row.setup_segments else row.start
    people = row.setup_resources if _has_setters(shop, row) else row.resources
    return Progress(
        *row.key,
        "setup",
        row.machine,
        row.setup_start,
        end=end if end <= now else None,
        resources=_holders_at(row.setup_segments, now, people),
        place=row.place,
        segments=row.setup_segments,
    )


class Unsound(AssertionError):
    """It keeps the shop and the result, for a debugger."""

    def __init__(self, stage, faults, shop, result):
        super().__init__(f"{stage}: {' '.join(map(str, faults))}")
        self.shop, self.result = shop, result


def _verified(stage, shop, result):
    if faults := verify(shop, result.schedule, released=result.released):
        raise Unsound(stage, faults, shop, result)
    return result


def _check_repair(stage, shop, result, exact):
    again = _verified(f"repair of {stage}", shop, repair(shop, result.schedule))
    rows = {row.key: row for row in again.schedule}
    changed = [f"{row} became {rows[row.key]}" for row in result.schedule if rows[row.key] != row]
    if exact and changed and not result.released:
        raise Unsound(f"repair of {stage} changes it", changed[:1], shop, result)


def check(seed, *, iterations=2, exact_repair=True, **options):
    """Plans a shop in every way, and twice more as time passes. Returns each shop with its searched plan.

    In a few shops of a hundred, a repair of running work is valid but not exact: it picks another relief.
    """
    shop, search = random_shift_shop(seed, **options), {"iterations": iterations, "seed": seed, "workers": 1}
    _verified("dispatch", shop, dispatch(shop, ("spt", "edd", "atc", "mwkr")[seed // 4 % 4]))
    _verified("repair", shop, repair(shop))
    result = _verified("solve", shop, solve(shop, **search))
    _check_repair("solve", shop, result, exact_repair)
    plans = [(shop, result)]
    for turn in (1, 2):
        shop, previous = advanced(shop, result.schedule, f"{seed} {turn}"), result.schedule
        _verified(f"repair {turn}", shop, repair(shop, previous, hold=(None, 2)[seed % 2]))
        result = solve(shop, warm_start=previous, stability=0.1, hold=3, **search)
        _check_repair(f"replan {turn}", shop, _verified(f"replan {turn}", shop, result), exact_repair)
        plans.append((shop, result))
    return plans


if __name__ == "__main__":
    failed = False
    for number in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            check(number, exact_repair=False)
        except Exception as error:
            failed = True
            print(number, type(error).__name__, error, flush=True)
    sys.exit(failed)
