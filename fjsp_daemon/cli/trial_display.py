"""What a trial shows on the terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn
from rich.table import Column, Table

from fjsp_daemon.cli.failures import say
from fjsp_daemon.trials.results.summary import ShopSummary, summary_table
from fjsp_daemon.wording import one_line

LOG_LINES = 10


@contextmanager
def progress_bar(done: int, total: int) -> Iterator[Callable[[], None]]:
    """Where there is no terminal to draw on, a few lines stand in for the bar."""
    console = Console(stderr=True)
    columns = "Runs", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), "left:", TimeRemainingColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("", total=total, completed=done)

        def advance() -> None:
            nonlocal done
            done += 1
            progress.advance(task)
            if not console.is_terminal and done * LOG_LINES // total > (done - 1) * LOG_LINES // total:
                say(f"Run {done} of {total} ended.")

        yield advance


def show_summary(summary: ShopSummary, baseline: str) -> None:
    headings, *rows = summary_table(summary, baseline)
    first, *others = (one_line(text).replace(" ", "\n", 1).replace(" (", "\n(") for text in headings)
    figures = (Column(text, justify="right", no_wrap=True) for text in others)
    table = Table(Column(first, overflow="fold"), *figures, box=box.SIMPLE_HEAD, pad_edge=False)
    for row in rows:
        table.add_row(*map(one_line, row))
    console = Console(markup=False, emoji=False, highlight=False)
    console.print(
        f"{one_line(summary.shop.name)}: means of the runs, in {summary.shop.timeline.timescale.unit}s"
    )
    console.print(table)
