"""Breakdowns and rush orders: a warm, stable search against right-shift repair and a cold restart."""

import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.generate import plain_shop, real_shop
from benchmarks.instances import data_parser, suite
from benchmarks.markdown import Figure, figures_table, note, table
from fjsp_daemon.ledger import load_files
from fjsp_daemon.plan import Plan
from fjsp_daemon.planner import (
    PlanHeader,
    SearchSettings,
    Situation,
    assess,
    repair_plan,
    search_plan,
    solve_now,
)
from fjsp_daemon.shop_state import DEFAULT_STABILITY, ShopState
from fjsp_solver import Downtime, ScheduledOperation, Shop

INSTANCES = ("mk06", "mk07", "mk08", "mk09", "mk10")
EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "machine-shop"
HEADER = PlanHeader(shop="benchmark")
RUSH_WEIGHT = 5

Event = Callable[[ShopState, Plan, ScheduledOperation, random.Random], ShopState]


class Outcome(NamedTuple):
    objective: float
    moved: int
    shifted: int


class Case(NamedTuple):
    shop: str
    event: str
    right_shift: Outcome
    warm: Outcome
    cold: Outcome

    @property
    def excess(self) -> float:
        """Of the warm objective over the cold one."""
        return (self.warm.objective - self.cold.objective) / max(self.cold.objective, 1)


def breakdown(state: ShopState, plan: Plan, row: ScheduledOperation, rng: random.Random) -> ShopState:
    """The machine that is about to start this row goes down for 10 to 20% of the plan's length."""
    assert row.start is not None
    outage = Downtime(row.start, row.start + round(rng.uniform(0.1, 0.2) * plan.makespan))
    machines = [
        replace(m, downtime=(*m.downtime, outage)) if m.id == row.machine else m for m in state.shop.machines
    ]
    return replace(state, shop=replace(state.shop, machines=machines))


def rush_order(state: ShopState, plan: Plan, row: ScheduledOperation, rng: random.Random) -> ShopState:
    """A copy of some job. Where due dates count, it weighs more and is due in a quarter of the plan."""
    assert row.start is not None
    model = rng.choice([job for job in state.shop.jobs if not any(step.after for step in job.operations)])
    due = row.start + plan.makespan // 4 if plan.objective == "tardiness" else None
    rush = replace(model, id="RUSH", release=None, due=due, weight=RUSH_WEIGHT)
    return replace(state, shop=replace(state.shop, jobs=[*state.shop.jobs, rush]))


EVENTS: dict[str, Event] = {"breakdown": breakdown, "rush order": rush_order}


def outcome(plan: Plan, situation: Situation) -> Outcome:
    objectives = {
        "makespan": plan.makespan,
        "tardiness": plan.weighted_tardiness,
        "flow_time": plan.flow_time,
    }
    before = situation.published.placed
    moved = sum(row.key in before and row.machine != before[row.key].machine for row in plan.operations)
    counts = Counter(change.kind for change in plan.changes)
    return Outcome(objectives[plan.objective], moved, counts["moved"] + counts["shifted"] - moved)


def disturbed(
    name: str, state: ShopState, seeds: int, seconds: float
) -> Iterator[tuple[str, int, Situation]]:
    """Each event meets the same first plan, when 10 to 50% of its operations have started."""
    state = replace(state, tracking="assumed", stability=DEFAULT_STABILITY, anticipate=False)
    first = search_plan(assess(state, solve_now(state, 0)), HEADER, SearchSettings(time_limit=seconds))
    rows = [row for row in first.operations if row.status == "planned"]
    # Work that the files report as running ends when the first plan says, and does not overrun.
    state = replace(state, progress=tuple(report for report in state.progress if report.status == "done"))
    for seed in range(seeds):
        for label, event in EVENTS.items():
            rng = random.Random(f"{name} {label} {seed}")
            row = rows[int(rng.uniform(0.1, 0.5) * len(rows))]
            assert row.start is not None
            yield label, seed, assess(event(state, first, row, rng), row.start, published=first)


def searched(situation: Situation, settings: SearchSettings) -> Outcome:
    return outcome(search_plan(situation, HEADER, settings), situation)


def cases(name: str, state: ShopState, seeds: int, seconds: float) -> Iterator[Case]:
    for label, seed, situation in disturbed(name, state, seeds, seconds):
        note(f"{name}: {label} {seed + 1}")
        yield Case(
            name,
            label,
            right_shift=outcome(repair_plan(situation, HEADER), situation),
            warm=searched(situation, SearchSettings(time_limit=seconds, seed=seed)),
            cold=searched(situation, SearchSettings(time_limit=seconds, seed=seed, warm=False)),
        )


def large_cases(name: str, shop: Shop) -> Iterator[tuple[Case, Case]]:
    """With stability off, as the cold search has it, and at the default, which gives up some by design."""
    for label, _, situation in disturbed(name, ShopState(shop=shop), 1, 10):
        note(f"{name}: {label}")
        shifted = outcome(repair_plan(situation, HEADER), situation)
        cold = searched(situation, SearchSettings(time_limit=10, warm=False))
        off, default = (
            searched(situation, SearchSettings(time_limit=1, stable=stable)) for stable in (False, True)
        )
        yield (
            Case(f"{name}, stability off", label, shifted, off, cold),
            Case(name, label, shifted, default, cold),
        )


def summary(all_cases: Sequence[Case]) -> str:
    groups: dict[tuple[str, str], list[Case]] = {}
    for case in all_cases:
        groups.setdefault((case.shop, case.event), []).append(case)
    header = ["Shop", "Event", "Right-shift over cold", "Warm over cold", "Worst"]
    header += ["Moved: warm", "Moved: cold", "Shifted: warm", "Shifted: cold"]
    return table(header, ([*key, *_figures(group)] for key, group in groups.items()))


def _figures(group: Sequence[Case]) -> list[str]:
    shifted = fmean(case._replace(warm=case.right_shift).excess for case in group)
    excesses = [case.excess for case in group]
    counts = zip(*((c.warm.moved, c.cold.moved, c.warm.shifted, c.cold.shifted) for c in group), strict=True)
    shares = shifted, fmean(excesses), max(excesses)
    return [*(f"{share:+.1%}" for share in shares), *(f"{fmean(count):.1f}" for count in counts)]


def totals(small: Sequence[Case], large_off: Sequence[Case], large: Sequence[Case]) -> Iterator[Figure]:
    every = [*small, *large_off, *large]
    worse = sum(case.warm.objective > case.right_shift.objective for case in every)
    yield Figure("Cases where warm is worse than right-shift", f"{worse} of {len(every)}")
    yield Figure(
        "Small shops: warm objective over cold, mean", f"{fmean(case.excess for case in small):+.2%}"
    )
    warm, cold = sum(case.warm.moved for case in small), sum(case.cold.moved for case in small)
    yield Figure("Small shops: machine changes, warm against cold", f"{warm} against {cold}")
    for setting, group in (("stability off", large_off), ("default stability", large)):
        if group:
            measure = f"2,000 operations, {setting}: 1 s warm over 10 s cold, mean"
            yield Figure(measure, f"{fmean(case.excess for case in group):+.2%}")


def main() -> None:
    parser = data_parser(__doc__, seeds=3)
    parser.add_argument("--seconds", type=float, default=1.0, help="for each search of a small shop")
    parser.add_argument("--no-large", action="store_true", help="leave out the shops of 2,000 operations")
    options = parser.parse_args()
    shops = {one.name: load_files([one.path]) for one in suite(options.data, options.instances or INSTANCES)}
    shops["example"] = load_files(sorted(EXAMPLE.glob("*.yaml")))
    small = [
        case for name, state in shops.items() for case in cases(name, state, options.seeds, options.seconds)
    ]
    big = (
        {}
        if options.no_large
        else {"2,000 plain": plain_shop(200, 20), "2,000 with due dates": real_shop(2000)}
    )
    pairs = [pair for name, shop in big.items() for pair in large_cases(name, shop)]
    large_off, large = [off for off, _ in pairs], [default for _, default in pairs]
    print(summary([*small, *large_off, *large]))
    print(figures_table(totals(small, large_off, large)))


if __name__ == "__main__":
    main()
