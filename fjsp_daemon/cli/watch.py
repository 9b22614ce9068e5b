"""`fjsp watch`."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from fjsp_daemon.cli import options
from fjsp_daemon.cli.failures import BAD_INPUT, FAILED, leave_at_once, refuse_windows
from fjsp_daemon.watch.service.logs import start_logging
from fjsp_daemon.watch.service.signals import Supervisor


def watch(
    inbox: Annotated[Path, typer.Argument(metavar="INBOX", help="Where files are dropped. It is only read.")],
    outbox: Annotated[Path, typer.Argument(metavar="OUTBOX", file_okay=False, help="Where plans go.")],
    state: Annotated[
        Path | None,
        typer.Option(metavar="DIR", file_okay=False, help="Default: $STATE_DIRECTORY, else OUTBOX/.state."),
    ] = None,
    config_file: options.ConfigFile = None,
    once: Annotated[bool, typer.Option("--once", help="Plan what is there and exit.")] = False,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    algorithm: options.Algorithm = None,
    adapters: options.Adapters = None,
) -> None:
    """Run the daemon: plan every shop in INBOX, and again whenever it changes."""
    refuse_windows("watch")
    supervisor = Supervisor()
    start_logging()

    def work() -> int:
        gc.disable()  # Modules are no garbage, and looking among them slows the start.
        from fjsp_daemon.config import load_config, state_folder
        from fjsp_daemon.watch.service.folders import ServiceFolders
        from fjsp_daemon.watch.service.loop import serve

        gc.freeze()
        gc.enable()
        flags = options.search_flags(time_limit, iterations, seed, workers, algorithm)
        folders = ServiceFolders(inbox, outbox, state_folder(state) or outbox / ".state")
        outcome = serve(
            folders,
            lambda: load_config(config_file).overruled(flags).with_adapters(adapters),
            supervisor.requests,
            once=once,
        )
        return {"done": 0, "failed": FAILED, "rejected": BAD_INPUT}[outcome]

    leave_at_once(supervisor.run(work))
