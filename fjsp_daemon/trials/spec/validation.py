"""Checks on the entries of a trial file, by themselves and against a shop."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from pydantic import BaseModel, ConfigDict

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.suggestions import did_you_mean
from fjsp_daemon.formats.validation.tree import KeyPath

MAX_EVENTS = 20_000


class Entry(BaseModel):
    """An ignored key would quietly change what is measured, so unknown ones are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    def _needs(self, what: str, *keys: str) -> None:
        if missing := [key for key in keys if key not in self.model_fields_set]:
            raise BadValue(f"{what} needs {_listed(missing)}", "Add what is missing.")

    def _refuses(self, what: str, *keys: str) -> None:
        if given := [key for key in keys if key in self.model_fields_set]:
            raise BadValue(f"{what} takes no {_listed(given, 'or')}", "Leave that out.")


def _listed(keys: list[str], word: str = "and") -> str:
    return f" {word} ".join(f"'{key}'" for key in keys)


class EntryError(ValueError):
    """The entry at this path of the trial file does not fit the shop."""

    def __init__(self, path: KeyPath, cause: str, mend: str) -> None:
        super().__init__(path, cause, mend)
        self.path, self.cause, self.mend = path, cause, mend

    def __str__(self) -> str:
        return f"{self.cause}. {self.mend}"


@contextmanager
def located_at(path: KeyPath) -> Iterator[None]:
    """Gives a bad value its place in the trial file."""
    try:
        yield
    except BadValue as error:
        raise EntryError(path, error.cause, error.mend) from error


def check_known(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise BadValue(f"there is no {kind} {quoted(name)}", did_you_mean(name, known) or "Check the name.")


def check_count(events: float) -> None:
    if events > MAX_EVENTS:
        raise BadValue(
            f"this makes some {events:,.0f} events a run, and the limit is {MAX_EVENTS:,}",
            "Check the unit, give longer times, or shorten the horizon.",
        )
