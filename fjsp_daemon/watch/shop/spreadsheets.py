"""Keeps jobs.csv and schedule.xlsx up to date.

People keep them open in Excel, so each fails and is tried again by itself, and no other file waits for it.
"""

import math
import time
from collections.abc import Callable, Generator
from io import BytesIO

from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.outbox import JOBS, WORKBOOK
from fjsp_daemon.publish.tables import jobs_csv
from fjsp_daemon.publish.workbook import write_workbook
from fjsp_daemon.publish.written_files import WrittenFiles
from fjsp_daemon.watch.retries import Retries
from fjsp_daemon.watch.shop.context import Context

WRITE_JOBS, MAKE_WORKBOOK, WRITE_WORKBOOK = f"write {JOBS}", f"make {WORKBOOK}", f"write {WORKBOOK}"
SMALL_PLAN = 1000
"""Operations. The workbook of a larger plan takes too long to be made in one go, or for an interim plan."""
SLICE_SECONDS = 0.05
"""After this much work on a workbook, the shop looks for new files."""


class Spreadsheets:
    def __init__(self, shop: str, context: Context, retries: Retries, wake: Callable[[], None]) -> None:
        self._context, self._retries, self._wake = context, retries, wake
        self._jobs, self._workbook = KeptFile(shop, JOBS, context), KeptFile(shop, WORKBOOK, context)
        self._draft: tuple[int, BytesIO, Generator[None, None, None]] | None = None
        """The revision, content and remaining steps of a workbook that is being made."""
        self.busy = False
        """Whether a workbook is on its way, and has not failed."""

    def write_ahead(self, plan: Plan) -> None:
        """What is quick goes before plan.json, so that whoever waits for that file finds these too."""
        self._retries.attempt(WRITE_JOBS, lambda: self._write_jobs(plan), at_once=True)
        if plan.final and len(plan.operations) <= SMALL_PLAN:
            self._draft = None
            self._retries.attempt(MAKE_WORKBOOK, lambda: self._make_workbook(plan, math.inf), at_once=True)
            self._retries.attempt(WRITE_WORKBOOK, self._workbook.publish, at_once=True)

    def catch_up(self, plan: Plan, *, another_follows: bool) -> None:
        """Does a slice of what is left, and wakes the shop if there is more."""
        self._retries.attempt(WRITE_JOBS, lambda: self._write_jobs(plan))
        skipped = another_follows and not plan.final and len(plan.operations) > SMALL_PLAN
        before, until = self._workbook.version, time.monotonic() + SLICE_SECONDS
        if self._draft is not None or not skipped:
            self._retries.attempt(MAKE_WORKBOOK, lambda: self._make_workbook(plan, until))
        self._retries.attempt(
            WRITE_WORKBOOK, self._workbook.publish, at_once=self._workbook.version != before
        )
        behind = self._draft is not None or not (skipped or self._workbook.version == plan.revision)
        self.busy = behind and not self._retries.failing(MAKE_WORKBOOK)
        if self.busy:
            self._wake()

    def close(self) -> None:
        """Removes the temporary files of an unfinished workbook. The next start makes it anew."""
        if self._draft is not None:
            self._draft[2].close()

    def _write_jobs(self, plan: Plan) -> None:
        dialect = self._context.config.csv
        if self._jobs.version != (plan.revision, dialect):
            self._jobs.set((plan.revision, dialect), jobs_csv(plan, dialect))
        self._jobs.publish()

    def _make_workbook(self, plan: Plan, until: float) -> None:
        """One that is begun is finished though newer plans come, or a busy shop would never get one."""
        draft, self._draft = self._draft, None  # A failure ends it.
        if draft is None:
            if self._workbook.version == plan.revision:
                return
            content = BytesIO()
            draft = plan.revision, content, write_workbook(plan, content)
        revision, content, steps = draft
        if any(time.monotonic() > until for _ in steps):
            self._draft = draft
        else:
            self._workbook.set(revision, content.getvalue())


class KeptFile:
    """Keeps its content, so that a locked or deleted file is written again without being made again."""

    def __init__(self, shop: str, name: str, context: Context) -> None:
        self._shop, self._name, self._outbox = shop, name, context.outbox
        self.version: object = None
        self._data, self._written, self._due = b"", WrittenFiles(), False

    def set(self, version: object, data: bytes) -> None:
        self.version, self._data, self._due = version, data, True

    def publish(self) -> None:
        # A locked file cannot be read, and passes for intact.
        if self._due or not self._written.intact():
            self._due = True
            self._outbox.publish_file(self._shop, self._name, self._data, self._written)
            self._due = False
