"""How much a plan changes when a drop holds nothing but routine confirmations."""

import argparse
import random
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.floor.plants import PLANTS, write_trial
from benchmarks.markdown import note, table
from fjsp_daemon.ledger import load_files
from fjsp_daemon.plan import Plan
from fjsp_daemon.planner import PlanHeader, SearchSettings, assess, interim_plan, search_plan
from fjsp_daemon.planner.previous_plan import has_started
from fjsp_daemon.publish.analysis.outcome import job_ends
from fjsp_daemon.shop_state import ProgressReport, ShopState
from fjsp_daemon.time.timescale import DAY

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "machine-shop"
HEADER = PlanHeader(shop="benchmark")
DROPS, STEPS_PER_DROP = 6, 4
JITTER = 300
"""Seconds by which a confirmed end differs from the planned one, at most."""


def plant(name: str, seed: int) -> ShopState:
    if name == "example":
        return load_files(sorted(EXAMPLE.glob("*.yaml")))
    with TemporaryDirectory() as folder:
        write_trial(Path(folder), PLANTS[name], seed, 0, {})
        return load_files([Path(folder) / "shop.yaml"])


def confirmed(state: ShopState, plan: Plan, rng: random.Random) -> tuple[ShopState, int]:
    """A few more steps have ended, each within minutes of its plan, and what was to start has."""
    ends = sorted(row.end for row in plan.operations if row.end is not None and row.end > plan.now)
    now, reports = ends[STEPS_PER_DROP - 1] + JITTER, {(r.job, r.operation): r for r in state.progress}
    for row in (row for row in plan.operations if row.machine and row.status != "done" and row.start < now):
        report = ProgressReport(
            job=row.job,
            operation=row.operation,
            status="running",
            machine=row.machine,
            start=row.start,
            reported_at=now,
        )
        if row.end + JITTER <= now:
            reports[row.key] = replace(
                report, status="done", end=max(row.start, row.end + rng.randint(-JITTER, JITTER))
            )
        elif row.status != "running":
            reports[row.key] = report
    return replace(state, progress=tuple(reports.values()), tracking="reported"), now


def drops(state: ShopState, seed: int, seconds: float) -> Iterator[tuple[int, int, int, int]]:
    """For each: the waiting operations, those that have moved, the jobs, and those that end a day later."""
    rng, settings = random.Random(seed), SearchSettings(time_limit=seconds, seed=seed)
    plan = search_plan(assess(state, state.now), HEADER, settings)
    for _ in range(DROPS):
        state, now = confirmed(state, plan, rng)
        situation, before = assess(state, now, published=plan), job_ends(plan)
        plan = search_plan(situation, HEADER, settings, interim=interim_plan(situation, HEADER, settings))
        waiting = {row.key for row in plan.operations if not has_started(row)}
        moved = sum(
            change.kind == "moved" and (change.job, change.operation) in waiting for change in plan.changes
        )
        slips = [each.end - before[job].end for job, each in job_ends(plan).items() if not each.finished]
        yield len(waiting), moved, len(slips), sum(slip > DAY for slip in slips)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--plants", nargs="+", choices=["example", *PLANTS], default=["example", "heavy", "shifts"]
    )
    parser.add_argument("--seeds", nargs="+", type=int, default=[101, 102, 103])
    parser.add_argument("--seconds", type=float, default=1, help="for each search")
    options = parser.parse_args()
    rows = []
    for name in options.plants:
        note(name)
        found = [each for seed in options.seeds for each in drops(plant(name, seed), seed, options.seconds)]
        waiting, moved, jobs, slipped = map(sum, zip(*found, strict=True))
        worst = max(each[1] / each[0] for each in found)
        rows.append([name, len(found), f"{moved / waiting:.1%}", f"{worst:.1%}", f"{slipped / jobs:.1%}"])
    print(
        table(
            ["Shop", "Drops", "Waiting operations moved", "In the worst drop", "Jobs over a day later"], rows
        ),
        end="",
    )


if __name__ == "__main__":
    main()
