"""Puts plans, rejections and the index where users look for them."""

import threading
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from fjsp_daemon.atomic_files import replace_files, write_atomically
from fjsp_daemon.formats.schedule_csv.writer import CsvDialect, schedule_csv
from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.plan_json import plan_json
from fjsp_daemon.publish.rejections import Rejections, write_notices
from fjsp_daemon.publish.report.index_entry import read_index_entry
from fjsp_daemon.publish.report.pages import index_page, report_page, unplanned_page

INDEX = "index.html"
SCHEDULE = "schedule.csv"
REPORT = "gantt.html"
PLAN = "plan.json"


def publish_plan(
    plan: Plan, folder: Path, *, dialect: CsvDialect = "standard", rejections: Rejections | None = None
) -> None:
    """Writes a plan's three files into the folder, plan.json last."""
    replace_files(
        {
            folder / SCHEDULE: schedule_csv(plan, dialect),
            folder / REPORT: report_page(plan, rejections or {}),
            folder / PLAN: plan_json(plan),
        }
    )


class Outbox:
    """The daemon's outbox. Threads may share it, and a call that raised OSError may simply be repeated."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._index_lock = threading.Lock()
        self._shop_locks: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)

    def folder(self, shop: str) -> Path:
        if not shop or shop.startswith(".") or "/" in shop:
            raise ValueError(f"{shop!r} cannot name a folder of the outbox")
        return self.root / (f"{shop}_" if shop.casefold() == INDEX else shop)

    def publish_plan(self, plan: Plan, rejections: Rejections, *, dialect: CsvDialect = "standard") -> None:
        folder = self.folder(plan.shop)
        with self._shop_locks[plan.shop]:
            write_notices(folder / "rejected", rejections)
            publish_plan(plan, folder, dialect=dialect, rejections=rejections)
        self.publish_index()

    def publish_rejections(self, shop: str, rejections: Rejections, plan: Plan | None) -> None:
        """Updates the notices and the banner. The plan is the one that stands, if the shop has one."""
        folder = self.folder(shop)
        with self._shop_locks[shop]:
            # The banner goes first, so that whoever sees a notice come or go finds the report in step.
            if plan is not None:
                write_atomically(folder / REPORT, report_page(plan, rejections))
            elif not (folder / PLAN).exists():  # Else its report stands, though the state has lost that plan.
                _stand_in_for_report(folder, shop, rejections)
            write_notices(folder / "rejected", rejections)
        self.publish_index()

    def lacks_files(self, shop: str, rejections: Rejections, *, planned: bool) -> bool:
        """Whether someone has deleted what was published."""
        names = [SCHEDULE, REPORT, PLAN] if planned else []
        names += ["rejected"] if rejections else []
        return not all((self.folder(shop) / name).exists() for name in names)

    def has_index(self) -> bool:
        return (self.root / INDEX).exists()

    def publish_index(self) -> None:
        """Lists the reports that are there, so the index is right after a restart too."""
        with self._index_lock:
            cards = {report.parent.name: read_index_entry(report) for report in self.root.glob(f"*/{REPORT}")}
            shops = {folder: card for folder, card in cards.items() if card is not None}
            write_atomically(self.root / INDEX, index_page(shops))


def _stand_in_for_report(folder: Path, shop: str, rejections: Rejections) -> None:
    if rejections:
        write_atomically(folder / REPORT, unplanned_page(shop, rejections))
    elif (folder / REPORT).exists():
        # A stray file that has gone again leaves no shop behind.
        write_notices(folder / "rejected", {})
        (folder / REPORT).unlink()
        with suppress(OSError):
            folder.rmdir()
