"""The `fjsp` command. Each subcommand imports its heavy parts only when it runs."""

import io
import os
import sys
from typing import Annotated

import typer

from fjsp_daemon.cli.adapter import adapter
from fjsp_daemon.cli.check import check
from fjsp_daemon.cli.convert import convert
from fjsp_daemon.cli.failures import explained
from fjsp_daemon.cli.history import backup, history, retire
from fjsp_daemon.cli.solve import solve
from fjsp_daemon.cli.trial import trial
from fjsp_daemon.cli.watch import watch

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (watch, solve, check, convert, adapter, history, backup, retire, trial):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"fjsp-daemon {version('fjsp-daemon')}")
        raise typer.Exit


@app.callback()
def _fjsp(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Plan a flexible job shop: job files in, a schedule and a Gantt chart out."""


def main() -> None:
    # Nothing here multiplies large matrices, and OpenBLAS's threads spin on every core when numpy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A job's name must not end the run because the terminal cannot spell it.
        sys.stdout.reconfigure(errors="backslashreplace")
    with explained():
        app(prog_name="fjsp")
