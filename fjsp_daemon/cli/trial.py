"""`fjsp trial`."""

from pathlib import Path
from typing import Annotated

import typer

from fjsp_daemon.cli.failures import refuse_windows
from fjsp_daemon.cli.interrupts import Interrupts


def trial(
    file: Annotated[Path, typer.Argument(metavar="TRIAL.yaml", help="Shops, disturbances and policies.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where results.csv and report.html go.")],
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Send the runs to this Dask scheduler.")
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Local worker processes. Default: the usable cores."),
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Make every run again, even if DIR has it.")] = False,
    drops: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="RUN", help="Only write this run out as drop files, to replay in a daemon."
        ),
    ] = None,
) -> None:
    """Compare rescheduling policies on simulated disturbances. An interrupted trial resumes."""
    refuse_windows("trial")
    interrupts = Interrupts()
    from fjsp_daemon.cli.trial_run import Options, run_trial

    raise typer.Exit(
        run_trial(file, Options(out, scheduler, workers, fresh, drops), interrupts.cancel_instead)
    )
