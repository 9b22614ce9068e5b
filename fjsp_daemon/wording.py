"""Short phrases for the terminal and the log."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # `fjsp --help` should not wait for the solver to load.
    from fjsp_daemon.plan import Cause


def one_line(text: str) -> str:
    """Users' text cannot start a new log line or steer a terminal."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def figure(number: float) -> str:
    return f"{number:.3f}".rstrip("0").rstrip(".")


def describe_error(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) or type(error).__name__


def describe_cause(cause: "Cause") -> str:
    return f"{cause.file}: {cause.summary}" if cause.file else cause.summary
