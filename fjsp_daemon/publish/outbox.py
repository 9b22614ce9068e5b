"""Puts plans, rejections and the index where users look for them."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from fjsp_daemon.atomic_files import replace_files
from fjsp_daemon.formats.schedule_csv.writer import CsvDialect, schedule_csv
from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.plan_json import plan_json
from fjsp_daemon.publish.rejections import Failures, Rejections, write_notices
from fjsp_daemon.publish.report.index_entry import read_index_entry
from fjsp_daemon.publish.report.pages import index_page, report_page, unplanned_page
from fjsp_daemon.publish.tables import jobs_csv
from fjsp_daemon.publish.workbook import schedule_workbook
from fjsp_daemon.publish.written_files import WrittenFiles

INDEX = "index.html"
SCHEDULE = "schedule.csv"
JOBS = "jobs.csv"
WORKBOOK = "schedule.xlsx"
REPORT = "gantt.html"
PLAN = "plan.json"
NOTICES = "rejected"


def publish_plan(
    plan: Plan, folder: Path, *, dialect: CsvDialect = "standard", rejections: Rejections | None = None
) -> None:
    """Writes a plan's files into the folder. A locked one raises OSError once the others are written."""
    failures = []
    groups: tuple[Callable[[], dict[Path, bytes]], ...] = (
        lambda: _plan_files(plan, folder, dialect, report_page(plan, rejections or {})),
        lambda: {folder / JOBS: jobs_csv(plan, dialect)},
        lambda: {folder / WORKBOOK: schedule_workbook(plan)},
    )
    for files in groups:
        try:
            replace_files(files())
        except OSError as failure:
            failures.append(failure)
    if failures:
        raise failures[0]


def _plan_files(plan: Plan, folder: Path, dialect: CsvDialect, report: bytes) -> dict[Path, bytes]:
    return {
        folder / SCHEDULE: schedule_csv(plan, dialect),
        folder / REPORT: report,
        folder / PLAN: plan_json(plan),
    }


class Outbox:
    """The daemon's outbox. Threads may share it, and a call that raised OSError may simply be repeated."""

    def __init__(self, root: Path, check_mounted: Callable[[Path], None] = lambda _: None) -> None:
        """`check_mounted` raises OSError for a folder that must not be written now."""
        self.root = root
        self._check_mounted = check_mounted
        self._index_lock = threading.Lock()
        self._index = WrittenFiles()
        self._shop_locks: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)
        self._written: defaultdict[str, WrittenFiles] = defaultdict(WrittenFiles)

    def folder(self, shop: str) -> Path:
        if not shop or shop.startswith(".") or "/" in shop:
            raise ValueError(f"{shop!r} cannot name a folder of the outbox")
        return self.root / (f"{shop}_" if shop.casefold() == INDEX else shop)

    def publish_plan(
        self,
        plan: Plan,
        rejections: Rejections,
        *,
        dialect: CsvDialect = "standard",
        failures: Failures | None = None,
    ) -> None:
        with self._updating(plan.shop) as (folder, written):
            try:
                self._write_notices(plan.shop, rejections)
            finally:  # A locked notice must not hold up the plan.
                report = report_page(plan, rejections, failures)
                _write(_plan_files(plan, folder, dialect, report), written)

    def publish_rejections(
        self, shop: str, rejections: Rejections, plan: Plan | None, *, failures: Failures | None = None
    ) -> None:
        """Updates the notices and the banner. The plan is the one that stands, if the shop has one."""
        with self._updating(shop) as (folder, written):
            # The banner goes first, so that whoever sees a notice come or go finds the report in step.
            try:
                if plan is not None:
                    _write({folder / REPORT: report_page(plan, rejections, failures)}, written)
                elif (folder / PLAN).exists():  # Its report stands, though the state has lost that plan.
                    written.forget(folder)
                elif rejections or failures:
                    _write({folder / REPORT: unplanned_page(shop, rejections, failures)}, written)
                else:
                    written.forget(folder)
                    _remove_stand_in(folder)
            finally:
                self._write_notices(shop, rejections)

    def publish_file(self, shop: str, name: str, data: bytes, written: WrittenFiles) -> None:
        """For a file that plan.json does not wait for. `is_intact` leaves it out; `written` remembers it."""
        self._check_mounted(self.folder(shop))
        _write({self.folder(shop) / name: data}, written)

    def is_intact(self, shop: str) -> bool:
        """False if what was published has been deleted or replaced, as by mounting an older copy."""
        self._check_mounted(self.folder(shop))
        with self._shop_locks[shop]:
            return self._written[shop].intact()

    def index_is_intact(self) -> bool:
        self._check_mounted(self.root)
        with self._index_lock:
            return bool(self._index) and self._index.intact()

    def publish_index(self) -> None:
        """Lists the reports that are there, so the index is right after a restart too."""
        self._check_mounted(self.root)
        with self._index_lock:
            cards = {report.parent.name: read_index_entry(report) for report in self.root.glob(f"*/{REPORT}")}
            shops = {folder: card for folder, card in cards.items() if card is not None}
            _write({self.root / INDEX: index_page(shops)}, self._index)

    @contextmanager
    def _updating(self, shop: str) -> Iterator[tuple[Path, WrittenFiles]]:
        folder = self.folder(shop)
        self._check_mounted(folder)
        try:
            with self._shop_locks[shop]:
                yield folder, self._written[shop]
        finally:  # The report may be new though another file is locked.
            with suppress(OSError):  # The index is then not intact, and is tried again as a task of its own.
                self.publish_index()

    def _write_notices(self, shop: str, rejections: Rejections) -> None:
        folder = self.folder(shop) / NOTICES
        self._written[shop].forget(folder)
        self._written[shop].note(write_notices(folder, rejections))


def _write(files: Mapping[Path, bytes], written: WrittenFiles) -> None:
    written.note(files)  # First, so that a file that could not be replaced is not intact.
    replace_files(files)


def _remove_stand_in(folder: Path) -> None:
    """A stray file that has gone again leaves no shop behind."""
    if (folder / REPORT).exists():
        write_notices(folder / NOTICES, {})
        (folder / REPORT).unlink()
        with suppress(OSError):
            folder.rmdir()
