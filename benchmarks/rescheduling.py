"""Breakdowns and rush orders: the warm, calm search against right-shift repair and a cold restart."""

import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.generate import plain_shop, real_shop
from benchmarks.instances import data_parser, suite
from benchmarks.markdown import Bar, bars_table, note, table
from fjsp_daemon.ledger import load_files
from fjsp_daemon.plan import Plan
from fjsp_daemon.planner import SearchSettings, Stamp, assess, repair_plan, search_plan, solve_now
from fjsp_daemon.shop_state import DEFAULT_STABILITY, ShopState
from fjsp_solver import Downtime, ScheduledOperation

INSTANCES = ("mk06", "mk07", "mk08", "mk09", "mk10")
EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "machine-shop"
STAMP = Stamp(shop="benchmark")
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
    """One more of some job. Where due dates count, it is weighty and due in a quarter of the plan."""
    assert row.start is not None
    model = rng.choice([job for job in state.shop.jobs if not any(step.after for step in job.operations)])
    due = row.start + plan.makespan // 4 if plan.objective == "tardiness" else None
    rush = replace(model, id="RUSH", release=None, due=due, weight=RUSH_WEIGHT)
    return replace(state, shop=replace(state.shop, jobs=[*state.shop.jobs, rush]))


EVENTS: dict[str, Event] = {"breakdown": breakdown, "rush order": rush_order}


def outcome(plan: Plan) -> Outcome:
    objectives = {
        "makespan": plan.makespan,
        "tardiness": plan.weighted_tardiness,
        "flow_time": plan.flow_time,
    }
    counts = Counter(change.kind for change in plan.changes)
    return Outcome(objectives[plan.objective], counts["moved"], counts["shifted"])


def cases(
    name: str, state: ShopState, seeds: int, warm_seconds: float, cold_seconds: float
) -> Iterator[Case]:
    """Each event meets the same first plan, when 10 to 50% of its operations have started."""
    state = replace(state, tracking="assumed", stability=DEFAULT_STABILITY)
    first = search_plan(assess(state, solve_now(state, 0)), STAMP, SearchSettings(time_limit=cold_seconds))
    rows = [row for row in first.operations if row.status == "planned"]
    # Work that the files report as running ends when the first plan says, and does not overrun.
    state = replace(state, progress=tuple(report for report in state.progress if report.status == "done"))
    for seed in range(seeds):
        for label, event in EVENTS.items():
            rng = random.Random(f"{name} {label} {seed}")
            row = rows[int(rng.uniform(0.1, 0.5) * len(rows))]
            situation = assess(event(state, first, row, rng), row.start or 0, published=first)
            warm = SearchSettings(time_limit=warm_seconds, seed=seed)
            cold = SearchSettings(time_limit=cold_seconds, seed=seed, warm=False)
            plans = (
                repair_plan(situation, STAMP),
                *(search_plan(situation, STAMP, how) for how in (warm, cold)),
            )
            case = Case(name, label, *map(outcome, plans))
            note(
                f"{name}, {label} {seed + 1}: {case.excess:+.1%}, moved {case.warm.moved} / {case.cold.moved}"
            )
            yield case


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


def bars(small: Sequence[Case], large: Sequence[Case]) -> Iterator[Bar]:
    worse = sum(case.warm.objective > case.right_shift.objective for case in (*small, *large))
    yield Bar(
        "Cases where warm is worse than right-shift", "0", f"{worse} of {len(small) + len(large)}", not worse
    )
    excess = fmean(case.excess for case in small)
    yield Bar("Warm objective over cold, mean", "at most 2%", f"{excess:+.2%}", excess <= 0.02)
    warm, cold = sum(case.warm.moved for case in small), sum(case.cold.moved for case in small)
    yield Bar(
        "Machine changes, warm against cold", "at most a third", f"{warm} against {cold}", 3 * warm <= cold
    )
    if large:
        excess = fmean(case.excess for case in large)
        yield Bar(
            "2,000 operations: 1 s warm over 10 s cold, mean", "at most 0%", f"{excess:+.2%}", excess <= 0
        )


def main() -> None:
    parser = data_parser(__doc__, seeds=3)
    parser.add_argument("--seconds", type=float, default=1.0, help="for each search of a small shop")
    parser.add_argument("--no-large", action="store_true", help="leave out the shops of 2,000 operations")
    options = parser.parse_args()
    shops = {one.name: load_files([one.path]) for one in suite(options.data, options.instances or INSTANCES)}
    shops["example"] = load_files(sorted(EXAMPLE.glob("*.yaml")))
    seconds = options.seconds
    small = [
        case for name, state in shops.items() for case in cases(name, state, options.seeds, seconds, seconds)
    ]
    big = (
        {}
        if options.no_large
        else {"2,000 plain": plain_shop(200, 20), "2,000 with due dates": real_shop(2000)}
    )
    large = [case for name, shop in big.items() for case in cases(name, ShopState(shop=shop), 1, 1, 10)]
    print(summary([*small, *large]))
    print(bars_table(bars(small, large)))


if __name__ == "__main__":
    main()
