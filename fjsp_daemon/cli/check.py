"""`fjsp check`."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from fjsp_daemon.cli.failures import FAILED, say
from fjsp_daemon.cli.options import Adapters, ConfigFile, Files, Now, now_tick
from fjsp_daemon.wording import counted, one_line


def check(
    files: Files,
    schedule: Annotated[
        Path | None,
        typer.Option(metavar="SCHEDULE.csv", help="Our schedule or plan.json, or another tool's CSV."),
    ] = None,
    now: Now = None,
    config_file: ConfigFile = None,
    adapters: Adapters = None,
) -> None:
    """Validate a shop's files, and a schedule against them."""
    # What is loaded from here on lives to the end, so there is no garbage to look for.
    gc.disable()

    from fjsp_daemon.cli.shop_files import load_shop
    from fjsp_daemon.config import load_config
    from fjsp_daemon.formats.schedule_file import load_schedule

    try:
        config = load_config(config_file).with_adapters(adapters)
        state = load_shop(files, config, whole=True).state
    finally:
        gc.freeze()
        gc.enable()
    moment = now_tick(now, state.timescale)
    rows = None if schedule is None else load_schedule(schedule, state, moment, config.legacy_encoding)
    for warning in state.warnings:
        say(f"warning: {warning}")
    jobs, machines = state.shop.jobs, state.shop.all_machines
    operations = sum(len(job.operations) for job in jobs)
    sizes = counted(len(jobs), "job"), counted(operations, "operation"), counted(len(machines), "machine")
    resources = [counted(len(state.shop.resources), "resource")] if state.shop.resources else []
    print(f"The input is valid: {', '.join([*sizes, *resources])}.")
    if rows is None:
        return

    from fjsp_daemon.planner import check_schedule

    faults, notes = check_schedule(state, rows, moment)
    for note in notes:
        say(f"warning: {note}")
    for fault in faults:
        print(one_line(f"{schedule}: {fault}"))
    print(f"The schedule is wrong: {counted(len(faults), 'fault')}." if faults else "The schedule is valid.")
    if faults:
        raise typer.Exit(FAILED)
