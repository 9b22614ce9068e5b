"""How long a plan takes to write, and its report to become usable in Chromium."""

import argparse
import os
import shutil
import statistics
import tempfile
import time
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import Browser, sync_playwright

from benchmarks.generate import real_shop
from benchmarks.markdown import note, table
from fjsp_daemon.plan import Cause, Plan
from fjsp_daemon.planner import PlanHeader, assess, dispatch_plan, repair_plan
from fjsp_daemon.publish import Outbox, warm_up
from fjsp_daemon.shop_state import ShopState
from fjsp_daemon.time.timescale import Timescale
from fjsp_solver import Downtime, Job, Machine, Shifts, Shop

NOW = int(datetime(2026, 3, 2, 6, tzinfo=UTC).timestamp())
HOUR = 3600
TWO_SHIFTS = Shifts(24 * HOUR, ((6 * HOUR, 14 * HOUR), (14 * HOUR + 1800, 22 * HOUR)))
QUIET_FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


class Timing(NamedTuple):
    operations: int
    megabytes: float
    write: float
    write_cpu: float
    usable: float
    everything: float


def dated_shop(operations: int) -> Shop:
    """The generated shop, with its minutes as seconds from NOW, in two shifts."""
    shop = real_shop(operations, machines=min(50, max(5, operations // 100)))

    def dated_job(job: Job) -> Job:
        steps = [replace(s, durations={m: 60 * t for m, t in s.durations.items()}) for s in job.operations]
        return replace(job, operations=steps, due=NOW + 100 * (job.due or 0))

    def dated_machine(machine: Machine) -> Machine:
        return replace(machine, calendar=TWO_SHIFTS, setups={k: 60 * t for k, t in machine.setups.items()})

    return Shop([dated_job(job) for job in shop.jobs], [dated_machine(machine) for machine in shop.machines])


def plan_after_breakdown(operations: int) -> Plan:
    """It has all that makes a report large: setups, pauses, many late jobs and many changes."""
    state = ShopState(shop=dated_shop(operations), timescale=Timescale(timezone="UTC"), freeze=HOUR)
    first = dispatch_plan(assess(state, NOW), PlanHeader(shop="generated"), "edd")
    broken, *others = state.shop.machines
    machines = [replace(broken, downtime=[Downtime(NOW + 3 * HOUR, NOW + 12 * HOUR)]), *others]
    state = replace(state, shop=replace(state.shop, machines=machines))
    causes = (Cause(summary=f"{broken.id} down", file="breakdown.yaml"),)
    stamp = PlanHeader(shop="generated", revision=2, causes=causes, planned_at=time.time())
    return repair_plan(assess(state, NOW + 2 * HOUR, final=first), stamp)


def time_writing(plan: Plan, folder: Path) -> tuple[float, float]:
    started, cpu = time.perf_counter(), time.process_time()
    Outbox(folder).publish_plan(plan, {})
    return time.perf_counter() - started, time.process_time() - cpu


def time_opening(browser: Browser, report: Path) -> tuple[float, float]:
    """Seconds until the bars are painted, and then until they are painted again with everything in view."""
    with browser.new_context(viewport={"width": 1920, "height": 1080}) as context:
        page = context.new_page()
        page.set_default_timeout(120_000)
        started = time.perf_counter()
        page.goto(report.resolve().as_uri())
        page.wait_for_selector("#gantt .bars .point", state="attached")
        page.evaluate(PAINTED)
        usable = time.perf_counter()
        page.click("[data-zoom=all]")
        page.evaluate(PAINTED)
        return usable - started, time.perf_counter() - usable


def measure(browser: Browser, operations: int, folder: Path, repeats: int) -> Timing:
    note(f"{operations:,} operations")
    plan, report = plan_after_breakdown(operations), folder / "generated" / "gantt.html"
    repeats = repeats if operations <= 5000 else 1
    runs = [(*time_writing(plan, folder), *time_opening(browser, report)) for _ in range(repeats)]
    return Timing(operations, report.stat().st_size / 1e6, *map(statistics.median, zip(*runs, strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, nargs="+", default=[1000, 5000, 100_000])
    parser.add_argument("--repeats", type=int, default=3, help="at 5,000 or fewer; the median is shown")
    parser.add_argument("--keep", type=Path, help="a folder to leave the reports in")
    options = parser.parse_args()
    chromium = shutil.which(os.environ.get("FJSP_CHROMIUM", "chromium"))
    if chromium is None:
        parser.error("Chromium is not on PATH: install it, or name it in FJSP_CHROMIUM")
    warm_up()
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET_FLAGS)
        folder = options.keep or Path(scratch)
        timings = [measure(browser, size, folder / str(size), options.repeats) for size in options.operations]
    header = [
        "Operations",
        "Report (MB)",
        "Write (s)",
        "Write (CPU s)",
        "Usable (s)",
        "Zoom to everything (s)",
    ]
    print(table(header, ([f"{t.operations:,}", *(f"{value:.2f}" for value in t[1:])] for t in timings)))


if __name__ == "__main__":
    main()
