"""The config file. Every setting has a default, and a flag beats the file."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from fjsp_daemon.adapters.messages import Limits
from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.encoding import DEFAULT_LEGACY_ENCODING, known_encoding, read_bytes
from fjsp_daemon.formats.schedule_csv.writer import CsvDialect
from fjsp_daemon.planner import SearchSettings
from fjsp_daemon.time.timescale import DAY
from fjsp_solver import algorithms

DEFAULT_TIME_LIMIT = 10.0


def _known_algorithm(name: str) -> str:
    if name not in (known := algorithms()):
        raise BadValue(f"there is no algorithm {quoted(name)}", f"Choose one of: {', '.join(known)}.")
    return name


def _file_path(path: Path) -> Path:
    if not path.name or "\0" in str(path):
        raise BadValue("this does not name a file", "Write a path that ends in .prom.")
    return path


def _adapter_path(path: Path) -> Path:
    if not path.name or "\0" in str(path):
        raise BadValue("this does not name a file", "Write the path of an adapter's YAML file.")
    return path


class Config(BaseModel):
    """Settings of fjsp watch; solve, check and history use those that concern them."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, title="fjsp-daemon config")

    format: int = Field(1, ge=1, le=1, description="The version of this file's format.")

    algorithm: Annotated[str, AfterValidator(_known_algorithm)] = Field(
        "glvssa-tabu", description="glvssa-tabu, glvssa or a plug-in's name."
    )
    time_limit: float | None = Field(
        None, ge=0, le=365 * DAY, description="Seconds for each search. Default: 10, or none with iterations."
    )
    iterations: int | None = Field(None, ge=0, le=10**12, description="Generations for each search.")
    seed: int = Field(0, ge=0, lt=2**63, description="Of the search's random numbers.")
    workers: int | None = Field(
        None, ge=1, le=1024, description="Threads of a search. Default: the usable cores."
    )
    concurrent_searches: int = Field(8, ge=1, description="Shops searched at once. Repairs never queue.")
    idle_search_seconds: float = Field(
        0, ge=0, le=365 * DAY, description="How long to search on after a final plan, at low priority."
    )

    settle_seconds: float = Field(
        0.3, ge=0, le=DAY, description="How long a file must rest before it is read."
    )
    burst_seconds: float = Field(
        2, ge=0, le=DAY, description="How long a settled file waits for others still landing in its shop."
    )
    scan_seconds: float = Field(2, ge=0.01, le=DAY, description="Between scans when no event comes.")
    refresh_minutes: float | None = Field(
        None, gt=0, description="Plan a wall-clock shop again when its plan is this old. Default: never."
    )
    stall_seconds: float = Field(
        300,
        gt=0,
        description="A shop at work that shows no progress for this long stops the watchdog's pings.",
    )

    legacy_encoding: Annotated[str, AfterValidator(known_encoding)] = Field(
        DEFAULT_LEGACY_ENCODING, description="Of files that are neither UTF-8 nor UTF-16."
    )
    csv: CsvDialect = Field("standard", description="excel-european writes semicolons and decimal commas.")

    adapters: tuple[Annotated[Path, AfterValidator(_adapter_path)], ...] = Field(
        (), description="Adapters' files, relative to this file."
    )
    adapter_seconds: float = Field(Limits().seconds, gt=0, le=DAY, description="For each run of an adapter.")
    adapter_megabytes: int = Field(
        Limits().megabytes, ge=256, le=2**30, description="Of memory, for each run of an adapter."
    )

    keep_plans: int = Field(1000, ge=1, le=10**9, description="Plans kept in each shop's history.")
    keep_days: float = Field(90, gt=0, description="Days that plans are kept.")
    metrics_file: Annotated[Path, AfterValidator(_file_path)] | None = Field(
        None, description="A Prometheus textfile to write, relative to this file."
    )
    log_level: Literal["debug", "info", "warning", "error"] = Field(
        "info", description="The least that is logged."
    )

    @property
    def search(self) -> SearchSettings:
        unbounded = self.time_limit is None and self.iterations is None
        return SearchSettings(
            algorithm=self.algorithm,
            time_limit=DEFAULT_TIME_LIMIT if unbounded else self.time_limit,
            iterations=self.iterations,
            seed=self.seed,
            workers=self.workers,
        )

    @property
    def adapter_limits(self) -> Limits:
        return Limits(self.adapter_seconds, self.adapter_megabytes)

    def with_adapters(self, flags: Sequence[Path] | None) -> "Config":
        """Any `--adapter` replaces the file's whole list."""
        return self.model_copy(update={"adapters": tuple(flags)}) if flags else self

    def overruled(self, flags: "Config") -> "Config":
        """With the settings that `flags` was given. Either budget flag replaces the file's whole budget."""
        given = flags.model_fields_set
        if given & (budget := {"time_limit", "iterations"}):
            given = given | budget
        return self.model_copy(update={name: getattr(flags, name) for name in given})


def load_config(path: Path | None) -> Config:
    """Raises InputError with all of the file's faults."""
    if path is None:
        return Config()
    from fjsp_daemon.formats.yaml.documents import load_model  # Runs on FJS files need not wait for PyYAML.

    config = load_model(str(path), read_bytes(path), Config).value
    folder = path.absolute().parent
    paths = {
        "metrics_file": config.metrics_file and folder / config.metrics_file,
        "adapters": tuple(folder / adapter for adapter in config.adapters),
    }
    return config.model_copy(update={key: value for key, value in paths.items() if value})


def state_folder(given: Path | None) -> Path | None:
    """The flag, else the first folder that systemd made for us."""
    managed = os.environ.get("STATE_DIRECTORY", "").partition(":")[0]
    return given or (Path(managed) if managed else None)
