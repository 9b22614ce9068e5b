"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fjsp_daemon.cli.failures import BAD_INPUT, fail
from fjsp_daemon.errors import BadValue

if TYPE_CHECKING:
    from fjsp_daemon.config import Config
    from fjsp_daemon.time.timescale import Timescale

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", readable=False, help="The shop files and tables of one shop, in order."
    ),
]
ConfigFile = Annotated[Path | None, typer.Option("--config", metavar="FILE", help="A YAML config file.")]
Adapters = Annotated[
    list[Path] | None,
    typer.Option("--adapter", metavar="FILE", readable=False, help="Turns exports into tables. Repeatable."),
]
Now = Annotated[str | None, typer.Option(metavar="T", help="The shop's time. It beats the files' `now`.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="For each search. Default: 10.")]
Iterations = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Generations to search for. Lifts the time limit; results are repeatable."
    ),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Of the search's random numbers. Default: 0.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Threads. Default: the usable cores.")]
Algorithm = Annotated[
    str | None, typer.Option(metavar="NAME", help="glvssa-tabu (default), glvssa or a plug-in's name.")
]


def search_flags(
    time_limit: float | None,
    iterations: int | None,
    seed: int | None,
    workers: int | None,
    algorithm: str | None,
) -> "Config":
    """The flags that were given, checked by the same rules as the config file."""
    from pydantic import ValidationError

    from fjsp_daemon.config import Config

    flags = {
        "time_limit": time_limit,
        "iterations": iterations,
        "seed": seed,
        "workers": workers,
        "algorithm": algorithm,
    }
    try:
        return Config.model_validate({name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault.get("ctx", {}).get("error") or fault["msg"].replace("Input", "it", 1)
        fail(BAD_INPUT, f"--{str(fault['loc'][0]).replace('_', '-')}: {cause}")


def now_tick(text: str | None, timescale: "Timescale") -> int | None:
    from fjsp_daemon.formats.values.instants import parse_instant

    try:
        return None if text is None else parse_instant(text).tick(timescale)
    except BadValue as error:
        fail(BAD_INPUT, f"--now: {error}")
