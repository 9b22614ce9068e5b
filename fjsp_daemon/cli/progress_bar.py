"""The search's progress bar, shown on a terminal only."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fjsp_daemon.time.timescale import Timescale
from fjsp_daemon.wording import figure
from fjsp_solver import SearchState


@contextmanager
def search_progress(timescale: Timescale) -> Iterator[Callable[[SearchState], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}"),
        BarColumn(20),
        TimeElapsedColumn(),
        TextColumn("{task.fields[best]}"),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Searching", total=1, best="")

        def show(state: SearchState) -> None:
            best = _best(state, timescale)
            bar.update(task, description=state.phase.capitalize(), completed=state.fraction, best=best)

        yield show


def _best(state: SearchState, timescale: Timescale) -> str:
    if state.objective is None or state.makespan is None:
        return ""
    makespan = f"makespan {figure(timescale.length(state.makespan))}"
    if state.objective != state.makespan:
        return f"objective {figure(timescale.length(state.objective))}, {makespan}"
    return f"{makespan}, bound {figure(timescale.length(state.lower_bound or 0))}"
