"""Searching on after a final plan."""

import os
import signal
import sys
from pathlib import Path
from threading import Event

import pytest

from benchmarks.generate import fjs_text, plain_shop
from fjsp_daemon.planner import SearchSettings, dispatch_plan, search_further
from tests.support.daemon import Daemon
from tests.support.replanned_shop import STAMP, ReplannedShop, rows_of
from tests.support.service import Served

BIG = fjs_text(plain_shop(30, 10))
IDLE_SEARCH = "fjsp_daemon.watch.shop.idle_search"


def priorities(daemon):
    found = []
    for thread in Path(f"/proc/{daemon.process.pid}/task").iterdir():
        try:
            found.append(os.getpriority(os.PRIO_PROCESS, int(thread.name)))
        except ProcessLookupError:
            continue
    return found


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a priority for each thread")
def test_it_yields_to_other_shops_to_a_change_and_to_a_stop(tmp_path):
    usual = os.getpriority(os.PRIO_PROCESS, 0)
    settings = "settle_seconds: 0.05\nidle_search_seconds: 3600\nconcurrent_searches: 1\nworkers: 1\n"
    no_round_ends = {f"{IDLE_SEARCH}.ROUND_SECONDS": 3600}
    with Daemon(tmp_path, config=settings + "iterations: 0", constants=no_round_ends) as daemon:
        daemon.drop("a/a.fjs", BIG)
        first = daemon.final_plan("a")
        daemon.wait(lambda: priorities(daemon).count(19) == 2, "the idle search and its worker")
        assert set(priorities(daemon)) == {usual, 19}

        daemon.drop("b/b.yaml", "jobs: [{id: A, operations: [{machines: {M: 5}}]}]")
        daemon.final_plan("b")
        assert daemon.plan("a") == first

        daemon.config.write_text(settings + "time_limit: 3600")
        daemon.process.send_signal(signal.SIGHUP)
        daemon.wait_log("Reloaded")
        daemon.drop("a/more.yaml", "jobs: [{id: rush, operations: [{machines: {M1: 5}}]}]")
        assert not daemon.wait_plan("a", after=first["revision"])["final"]
        daemon.wait(lambda: set(priorities(daemon)) == {usual}, "a search at the usual priority")
        assert daemon.stop() == 0
    daemon.config.write_text(settings + "iterations: 0")
    with daemon:
        last = daemon.final_plan("a", after=first["revision"])
        daemon.wait(lambda: 19 in priorities(daemon))
        assert daemon.stop() == 0
    assert daemon.plan("a") == last
    assert "Traceback" not in daemon.log


def test_a_gain_is_published_as_a_final_plan(tmp_path, monkeypatch):
    # As many short rounds as it takes. At the lowest priority, a loaded machine would give them no time.
    monkeypatch.setattr(f"{IDLE_SEARCH}.ROUND_SECONDS", 0.3)
    monkeypatch.setattr(f"{IDLE_SEARCH}.LOWEST_PRIORITY", os.getpriority(os.PRIO_PROCESS, 0))
    with Served(tmp_path, iterations=0, idle_search_seconds=3600) as daemon:
        daemon.drop("big.fjs", BIG)
        better = daemon.final_plan("big", after=2)
    assert [cause["summary"] for cause in better["causes"]] == ["a longer search found a better plan"]
    assert better["warm_start"] and better["changes"]["added"] == 0
    assert better["changes"]["moved"] + better["changes"]["shifted"] > 0


def further(stability, later=None):
    """The published plan has A first and 30 minutes of tardiness. With B first there are 10."""
    site = ReplannedShop(
        f"stability: {stability}", "jobs: [{id: A, due: 20, operations: [{machines: {M: 20}}]}]"
    )
    site.accept("jobs: [{id: B, due: 10, weight: 1.5, operations: [{machines: {M: 10}}]}]")
    site.plan = dispatch_plan(site.situation(), STAMP, "mwkr")
    assert site.plan.weighted_tardiness == 30_000
    situations = [site.situation()]
    if later:
        site.accept(later)
    situations.append(site.situation())
    settings = SearchSettings(iterations=2, time_limit=60, workers=1)
    return search_further(iter(situations).__next__, STAMP, settings, head_start=None, cancel=Event())


@pytest.mark.parametrize(("stability", "published"), [("off", True), ("150%", True), ("250%", False)])
def test_only_a_gain_above_the_stability_is_published(stability, published):
    found = further(stability)
    assert found.best.weighted_tardiness == 10_000
    assert (found.to_publish and rows_of(found.to_publish)["B/1"][1] == 0) == (published or None)


def test_a_gain_is_dropped_if_work_that_it_moves_has_started_meanwhile():
    found = further("1%", later="now: 5")
    assert (found.best.weighted_tardiness, found.to_publish) == (10_000, None)
