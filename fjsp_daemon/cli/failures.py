"""How a command ends badly: a plain message and an exit status."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from fjsp_daemon.errors import InputError
from fjsp_daemon.wording import describe_error, one_line

FAILED = 1
BAD_INPUT = 2


def say(message: str) -> None:
    """To standard error, with nothing in it that a terminal would act on."""
    print("\n".join(map(one_line, message.split("\n"))), file=sys.stderr, flush=True)


def fail(status: int, message: str) -> NoReturn:
    say(f"fjsp: {message}")
    raise SystemExit(status)


def refuse_windows(command: str) -> None:
    """For the commands that need file locks or signals that Windows lacks."""
    if sys.platform == "win32":
        fail(FAILED, f"`fjsp {command}` needs Linux. On Windows, run it under WSL.")


def leave_at_once(status: int) -> NoReturn:
    """Ends the process without waiting for its threads: a compiler at work cannot be interrupted."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, RuntimeError):
            stream.flush()
    os._exit(status)


@contextmanager
def explained() -> Iterator[None]:
    """Turns the errors that users can act on into messages. A bug keeps its traceback."""
    try:
        yield
    except InputError as error:
        say(str(error))
        raise SystemExit(BAD_INPUT) from None
    except Exception as error:
        from fjsp_daemon.planner import InvalidPlanError
        from fjsp_daemon.store.errors import StoreError
        from fjsp_solver import ShopError, UnknownAlgorithmError

        if isinstance(error, ShopError | UnknownAlgorithmError):
            fail(BAD_INPUT, str(error))
        if isinstance(error, OSError | MemoryError | StoreError | InvalidPlanError):
            fail(FAILED, describe_error(error))
        raise
