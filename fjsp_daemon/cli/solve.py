"""`fjsp solve`."""

import gc
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fjsp_daemon.cli import options
from fjsp_daemon.cli.failures import FAILED, fail, say
from fjsp_daemon.cli.interrupts import Interrupts
from fjsp_daemon.watch.inbox.file_names import MAIN_SHOP, kind_of, safe_name
from fjsp_daemon.wording import one_line

if TYPE_CHECKING:
    from fjsp_daemon.ledger import Ledger


def solve(
    files: options.Files,
    out: Annotated[
        Path, typer.Option(metavar="DIR", file_okay=False, help="For the schedule, its report and plan.json.")
    ],
    warm_start: Annotated[
        Path | None,
        typer.Option(metavar="SCHEDULE.csv", help="An earlier schedule or plan.json to carry on from."),
    ] = None,
    now: options.Now = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    algorithm: options.Algorithm = None,
    config_file: options.ConfigFile = None,
    adapters: options.Adapters = None,
) -> None:
    """Plan one shop from these files. Ctrl-C keeps the best plan so far."""
    interrupts = Interrupts()
    # What is loaded from here on lives to the end. Sifting it for garbage, meanwhile and at exit, is a
    # large part of a short run.
    gc.disable()

    from dataclasses import replace

    from fjsp_daemon.cli.progress_bar import search_progress
    from fjsp_daemon.cli.shop_files import load_shop, write_outputs
    from fjsp_daemon.config import load_config
    from fjsp_daemon.plan import Cause
    from fjsp_daemon.planner import PlanHeader, assess, search_plan, solve_now
    from fjsp_daemon.publish import publish_plan
    from fjsp_daemon.publish.claims import describe_plan
    from fjsp_solver import precompile

    flags = options.search_flags(time_limit, iterations, seed, workers, algorithm)
    config = load_config(config_file).overruled(flags).with_adapters(adapters)
    ledger, state, outputs = load_shop(files, config)
    given_now = options.now_tick(now, state.timescale)
    previous = None
    if warm_start is not None:
        from fjsp_daemon.formats.schedule_file import load_schedule

        previous = load_schedule(warm_start, state, given_now, config.legacy_encoding)
    out.mkdir(parents=True, exist_ok=True)  # Better to fail now than after the search.
    precompile(config.algorithm, on_compile=lambda: say("Compiling the solver, once for this install..."))
    gc.freeze()
    gc.enable()

    situation = assess(state, solve_now(state, time.time(), given_now), published=previous)
    causes = tuple(Cause(summary="given to fjsp solve", file=safe_name(file.name)) for file in files)
    header = PlanHeader(shop=_shop_name(files, ledger), causes=causes, planned_at=time.time())
    cancel = interrupts.cancel_instead()
    with search_progress(state.timescale) as show:
        plan = search_plan(situation, header, config.search, cancel=cancel, on_progress=show)
    # Interrupted or not, no other plan will follow this one.
    try:
        publish_plan(replace(plan, final=True), out, dialect=config.csv)
    finally:  # A workbook that is open in Excel must not hold up the adapters' files.
        failures = write_outputs(outputs, plan, out, config)

    if cancel.is_set():
        say("Interrupted: this is the best plan so far.")
    for warning in plan.warnings:
        say(f"warning: {warning}")
    print(one_line(f"Planned {describe_plan(plan)}."))
    print(one_line(f"Report: {out / 'gantt.html'}"))
    if failures:
        fail(FAILED, "\n".join(failures))


def _shop_name(files: list[Path], ledger: "Ledger") -> str:
    """As the daemon would name these files if they lay loose in its inbox."""
    claimed = str(files[0]) not in {*(file.name for file in ledger.files), *ledger.retained.forgotten_files}
    return safe_name(files[0].stem) if kind_of(files[0].name) == "fjs" and not claimed else MAIN_SHOP
