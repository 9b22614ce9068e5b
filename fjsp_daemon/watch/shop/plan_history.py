"""One shop's plans: numbered, stored, and only then published."""

import json
import logging
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.claims import describe_plan
from fjsp_daemon.publish.rejections import Failures, Rejections
from fjsp_daemon.time.timescale import DAY
from fjsp_daemon.watch.shop.context import Context

log = logging.getLogger(__name__)


class PlanHistory:
    def __init__(self, shop: str, context: Context) -> None:
        self.shop = shop
        self._context = context
        self._folder = context.outbox.folder(shop)
        self.latest = latest = context.store.latest_plan(shop)
        self.final = (
            latest if latest is None or latest.final else context.store.latest_plan(shop, final_only=True)
        )
        self.plans_made = 0
        self.offered: Plan | None = None
        """The plan that the outbox holds, or would hold if it could be written."""
        # The outbox is ahead of the store if the state was lost, or restored from a backup.
        self._revision = max(_published_revision(self._folder), latest.revision if latest else 0)
        self._shown_plan: tuple[int, str] | None = None
        self._shown_banner: tuple[Rejections, Failures] | None = None

    @property
    def behind_outbox(self) -> bool:
        return self._revision > (self.latest.revision if self.latest else 0)

    def record(self, plan: Plan) -> None:
        config, now = self._context.config, time.time()
        plan = replace(plan, revision=self._revision + 1, planned_at=now)
        self._context.store.save_plan(plan, keep=config.keep_plans, since=now - config.keep_days * DAY)
        self.latest, self._revision = plan, plan.revision
        self.final = plan if plan.final else self.final
        self.plans_made += 1
        kind = "final" if plan.final else "interim"
        log.info("%s: revision %d (%s), %s", self.shop, plan.revision, kind, describe_plan(plan))

    def publish(self, rejections: Rejections, failures: Failures, first: Callable[[Plan], None]) -> None:
        """Brings the outbox up to date, if it is not. `first` is called before a plan is written."""
        outbox, dialect = self._context.outbox, self._context.config.csv
        if not outbox.is_intact(self.shop):
            if self._shown_banner is not None:
                log.warning("%s: its outputs were deleted or replaced, and are written again", self.shop)
            self._shown_plan = self._shown_banner = None
        if self._shown_banner is None:  # This may be another outbox than the one that was there at the start.
            self._revision = max(self._revision, _published_revision(self._folder))
        self.offered = plan = None if self.behind_outbox else self.latest
        wanted = None if plan is None else (plan.revision, dialect)
        banner, shown = (rejections, failures), self._shown_banner
        self._shown_banner = None
        if plan is not None and wanted != self._shown_plan:
            self._shown_plan = None
            first(plan)
            outbox.publish_plan(plan, rejections, dialect=dialect, failures=failures)
        elif banner != shown and (plan or rejections or failures or self._folder.exists()):
            outbox.publish_rejections(self.shop, rejections, plan, failures=failures)
        self._shown_plan, self._shown_banner = wanted, banner


def _published_revision(folder: Path) -> int:
    try:
        revision = json.loads((folder / "plan.json").read_bytes())["revision"]
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, ValueError, LookupError, TypeError):
        return 0
    return revision if isinstance(revision, int) and 0 < revision < 2**62 else 0
