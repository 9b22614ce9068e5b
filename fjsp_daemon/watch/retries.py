"""Failures that are logged once and tried again, each time a little later."""

import logging
import time
from collections.abc import Callable
from typing import NamedTuple

from fjsp_daemon.planner import InvalidPlanError
from fjsp_daemon.store.errors import StoreError
from fjsp_daemon.wording import describe_error
from fjsp_solver import ShopError, UnknownAlgorithmError

log = logging.getLogger(__name__)

FIRST_DELAY = 0.5
LONGEST_DISK_DELAY = 10.0
LONGEST_DELAY = 300.0
"""A full disk or a locked file may mend at any moment; a failing algorithm will not, and costs more."""
DISK_ERRORS = (OSError, StoreError)
EXPLAINED_ERRORS = (*DISK_ERRORS, InvalidPlanError, ShopError, UnknownAlgorithmError)


class _Failure(NamedTuple):
    reason: str
    delay: float
    retry_at: float


class Retries:
    def __init__(self, subject: str) -> None:
        self._subject = subject
        self._failures: dict[str, _Failure] = {}

    def __bool__(self) -> bool:
        return bool(self._failures)

    def attempt(self, task: str, action: Callable[[], object], *, at_once: bool = False) -> None:
        """Runs the action, unless this task failed a moment ago. `task` completes "could not ..."."""
        if not (at_once or self.may_try(task)):
            return
        try:
            action()
        except Exception as error:
            self._note(task, error)
        else:
            if self._failures.pop(task, None):
                log.info("%s: able to %s again", self._subject, task)

    def may_try(self, task: str) -> bool:
        return task not in self._failures or time.monotonic() >= self._failures[task].retry_at

    def failing(self, *tasks: str) -> bool:
        return any(task in self._failures for task in tasks)

    def reasons(self, *tasks: str) -> dict[str, str]:
        return {task: self._failures[task].reason for task in tasks if task in self._failures}

    def forget(self, *tasks: str) -> None:
        for task in tasks:
            self._failures.pop(task, None)

    def seconds_to_retry(self, longest: float) -> float:
        waits = (failure.retry_at - time.monotonic() for failure in self._failures.values())
        return min([longest, *(wait for wait in waits if wait > 0)])

    def _note(self, task: str, error: Exception) -> None:
        reason, earlier = describe_error(error), self._failures.get(task)
        if earlier is None or earlier.reason != reason:
            details = None if isinstance(error, EXPLAINED_ERRORS) else error
            log.error("%s: could not %s: %s", self._subject, task, reason, exc_info=details)
        longest = LONGEST_DISK_DELAY if isinstance(error, DISK_ERRORS) else LONGEST_DELAY
        delay = FIRST_DELAY if earlier is None else min(2 * earlier.delay, longest)
        self._failures[task] = _Failure(reason, delay, time.monotonic() + delay)
