"""The daemon's steps for one shop, in this process and on the simulation's clock."""

import json
from contextlib import closing
from pathlib import Path

from benchmarks.sense.shop_files import Entry
from fjsp_daemon.ledger import IncomingFile, Ledger, describe_change
from fjsp_daemon.plan import Cause, Plan
from fjsp_daemon.planner import (
    PlanHeader,
    SearchSettings,
    assess,
    daemon_now,
    interim_plan,
    search_plan,
    tracker_for,
)
from fjsp_daemon.publish import publish_plan
from fjsp_daemon.publish.plan_json import plan_json
from fjsp_daemon.store.stored_ledger import decode_ledger, encode_ledger
from fjsp_daemon.store.writer import Store

SHOP = "main"


class Daemon:
    def __init__(self, state_folder: Path) -> None:
        self._folder = state_folder
        self._ledger, self._wall = Ledger(), 0
        self._causes: tuple[Cause, ...] = ()
        self._latest: Plan | None = None
        self._final: Plan | None = None
        self._head_start: Plan | None = None

    def take(self, files: dict[str, Entry], wall: int) -> None:
        drops = [IncomingFile(name, json.dumps(content).encode(), wall) for name, content in files.items()]
        ledger, rejected = self._ledger.accept_all(
            drops, tracker=tracker_for(self._latest, wall), planned=not self._causes
        )
        for error in rejected.values():
            raise error
        self._causes += (Cause(summary=describe_change(self._ledger.state(), ledger.state())),)
        self._ledger, self._wall = ledger, wall

    def interim(self, wall: int, iterations: int, *, timed: bool) -> bytes:
        """It starts a replan, whose final search is to have so many iterations."""
        state, revision = self._ledger.state(), self._header().revision
        self._settings = SearchSettings(iterations=iterations, workers=1, seed=revision)
        now = daemon_now(state, wall, self._latest)
        self._situation = assess(state, now, published=self._latest, final=self._final)
        self._latest = interim_plan(
            self._situation, self._header(), SearchSettings() if timed else self._settings
        )
        return plan_json(self._latest)

    def search(self) -> bytes:
        self._latest = self._final = self._searched()
        self._causes, self._head_start = (), None
        return plan_json(self._latest)

    def search_until_the_next_file(self) -> None:
        self._head_start = self._searched()

    def publish(self, folder: Path) -> None:
        assert self._latest is not None
        publish_plan(self._latest, folder)

    def restart(self) -> None:
        """Only what the store gives back is left."""
        with closing(Store(self._folder)) as store:
            for plan in filter(None, (self._final, self._latest)):
                store.save_plan(plan, keep=2, since=0)
            store.save_files(SHOP, (encode_ledger(self._ledger), self._causes), [], [])
        with closing(Store(self._folder)) as store:
            stored = store.ledger(SHOP)
            assert stored is not None
            self._ledger, self._causes, self._head_start = decode_ledger(stored[0]), stored[1], None
            self._latest = latest = store.latest_plan(SHOP)
            self._final = latest if latest and latest.final else store.latest_plan(SHOP, final_only=True)

    def _searched(self) -> Plan:
        return search_plan(
            self._situation,
            self._header(),
            self._settings,
            interim=self._latest,
            head_start=self._head_start,
        )

    def _header(self) -> PlanHeader:
        revision = self._latest.revision + 1 if self._latest else 1
        return PlanHeader(shop=SHOP, revision=revision, causes=self._causes, planned_at=self._wall)
