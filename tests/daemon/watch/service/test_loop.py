"""Searches that are cut short, shops that are slow, and a world that fails around the daemon."""

import itertools
import random
import shutil
import sqlite3
import sys
import time

import pytest
from prometheus_client.parser import text_string_to_metric_families

from fjsp_daemon.store.writer import Store
from fjsp_daemon.watch.inbox.file_events import FileEvents
from tests.support.daemon import jobs_in, one_job
from tests.support.service import Served, hard_shop, install_plugin


@pytest.fixture
def obedient(tmp_path, monkeypatch):
    """A site whose searches never end by themselves in a shop with the job SLOW."""
    monkeypatch.syspath_prepend(install_plugin(tmp_path))
    monkeypatch.delitem(sys.modules, "obedient_plugin", raising=False)
    return Served(tmp_path, algorithm="obedient", iterations=None, time_limit=3600)


def test_a_change_cuts_the_search_short_and_a_bad_file_does_not(obedient):
    with obedient as site:
        site.drop("a.yaml", hard_shop("SLOW"))
        site.wait((site.root / "plugins/searching-4").exists)
        site.drop("bad.yaml", "jobs: [")
        site.wait(lambda: site.rejection("bad.yaml"))
        assert site.plan()["revision"] == 1
        site.drop("a.yaml", hard_shop("D"))
        site.final_plan()
    assert [plan.final for plan in site.history()] == [False, False, True]
    assert len(site.history()[-1].causes) == 2


def test_a_search_that_does_not_stop_delays_no_interim_plan(obedient):
    with obedient as site:
        site.drop("a.yaml", hard_shop("HANG"))
        site.wait((site.root / "plugins/searching-4").exists)
        for revision, job in enumerate("DE", 2):
            site.drop("a.yaml", hard_shop(job))
            site.wait(lambda revision=revision: site.plan()["revision"] == revision)
        (site.root / "plugins/gate").touch()
        site.final_plan(jobs=set("ABCE"))
    assert [plan.final for plan in site.history()] == [False, False, False, True]


def test_a_steady_stream_still_gets_final_plans(obedient):
    # Patience is short, and the searches that may be cut short never end by themselves.
    obedient.settings |= {"time_limit": None, "iterations": 10**9}
    with pytest.MonkeyPatch.context() as patch, obedient as site:
        patch.setattr("fjsp_daemon.watch.shop.replanning.DEFAULT_TIME_LIMIT", 0.2)
        site.drop("a.yaml", hard_shop("SLOW"))
        numbers = itertools.count()

        def drop_one_more():
            site.drop("rush.yaml", one_job(f"R{next(numbers)}"))
            time.sleep(0.1)
            return any(plan.final for plan in site.history())

        assert site.wait(drop_one_more)


def test_a_brief_search_is_followed_by_a_full_one(obedient, monkeypatch):
    monkeypatch.setattr("fjsp_daemon.watch.shop.replanning.DEFAULT_TIME_LIMIT", 0.05)
    monkeypatch.setattr("fjsp_daemon.watch.shop.replanning.BRIEF_SECONDS", 0.05)
    obedient.settings |= {"time_limit": None, "iterations": 10**9, "settle_seconds": 0.06}
    with obedient as site:
        site.drop("a.yaml", hard_shop("SLOW"))
        site.wait((site.root / "plugins/searching-4").exists)
        site.drop("b.yaml", one_job("D"))
        brief = site.final_plan()
        # On a loaded machine the brief search may be over before it calls the algorithm.
        searches = site.root / "plugins/searching-5"
        site.wait(lambda: searches.exists() and "time limit None" in searches.read_text())
    # Stopping kept the best of the second search.
    assert (site.plan()["revision"], site.plan()["final"]) == (brief["revision"] + 1, False)


def test_slow_and_failing_shops_hold_up_no_other(obedient, caplog):
    with obedient as site:
        site.drop("slow/a.yaml", hard_shop("SLOW"))
        site.drop("failing/a.yaml", hard_shop("FAIL"))
        site.wait(lambda: site.plan("slow") and "failing: could not search: as ordered" in caplog.text)
        site.drop("a.yaml", hard_shop("D"))
        site.final_plan()
        assert not site.plan("slow")["final"]
        assert not site.plan("failing")["final"]
        pages = site.outbox / "failing/gantt.html", site.outbox / "index.html"
        site.wait(lambda: all("Could not search" in page.read_text() for page in pages))
        site.drop("failing/a.yaml", hard_shop("D"))
        site.final_plan("failing")
        assert "Could not search" not in pages[0].read_text()


def test_searches_queue_for_a_slot_but_interim_plans_do_not(obedient):
    obedient.settings["concurrent_searches"] = 1
    with obedient as site:
        site.drop("slow/a.yaml", hard_shop("SLOW"))
        site.wait((site.root / "plugins/searching-4").exists)
        site.drop("a.yaml", hard_shop("D", "E"))
        site.wait_plan()
        time.sleep(0.2)
        assert not (site.root / "plugins/searching-5").exists()
        site.drop("slow/a.yaml", one_job("A"))
        site.final_plan()


def test_a_single_run_fails_if_a_search_does(obedient):
    obedient.drop("a.yaml", hard_shop("FAIL"))
    assert obedient.once() == "failed"
    assert not obedient.plan()["final"]


def test_the_timer_finds_files_on_a_share_that_sends_no_events(tmp_path, monkeypatch):
    monkeypatch.setattr(FileEvents, "listen", lambda self: None)
    with Served(tmp_path) as site:
        for job in "AB":
            site.drop("a.yaml", one_job(job))
            assert site.final_plan(jobs={job})


def test_events_alone_find_files_also_in_an_inbox_that_was_replaced(tmp_path, caplog):
    with Served(tmp_path, scan_seconds=3600) as site:
        site.drop("north/a.yaml", one_job("A"))
        site.final_plan("north")
        site.inbox.rename(tmp_path / "old")
        site.reload()  # It scans at once, as the timer would in the end.
        site.wait(lambda: "Cannot read the inbox" in caplog.text)
        site.inbox.mkdir()
        site.reload()
        site.wait(lambda: "The inbox is back" in caplog.text)
        site.drop("north/b.yaml", one_job("B"))
        assert site.final_plan("north", jobs={"A", "B"})


def test_an_output_that_cannot_be_replaced_is_logged_once_and_tried_again(tmp_path, caplog):
    site = Served(tmp_path)
    obstacle = site.outbox / "main/schedule.csv"
    obstacle.mkdir(parents=True)
    with site:
        site.drop("a.yaml", one_job("A"))
        site.wait(lambda: any(plan.final for plan in site.history()) and "could not publish" in caplog.text)
        assert site.plan() is None
        obstacle.rmdir()
        assert site.final_plan()["revision"] == 2
    assert caplog.text.count("could not publish") == 1


def test_nothing_is_published_while_the_store_is_full(tmp_path, monkeypatch, caplog):
    connections = []

    def connect(store, *, create, real=Store._connect):
        connections.append(real(store, create=create))
        return connections[-1]

    monkeypatch.setattr(Store, "_connect", connect)
    with Served(tmp_path) as site:
        connections[0].execute("PRAGMA max_page_count = 1")
        site.drop("a.yaml", one_job("A") + f"    name: {random.Random(1).randbytes(5000).hex()}\n")
        site.wait(lambda: "disk is full" in caplog.text)
        assert site.plan() is None
        connections[0].execute("PRAGMA max_page_count = 100000")
        assert jobs_in(site.final_plan()) == {"A"}


def test_a_deleted_outbox_comes_back_with_its_state(tmp_path):
    with Served(tmp_path) as site:
        file = site.drop("a.yaml", one_job("A"))
        before = site.final_plan()
        site.wait(lambda: site.lists(before))
        file.unlink()
        site.outbox.rename(tmp_path / "trash")
        shutil.rmtree(tmp_path / "trash")
        assert site.final_plan() == before
        site.drop("b.yaml", one_job("B"))
        site.final_plan(jobs={"A", "B"})
    assert [plan.revision for plan in site.history()] == [1, 2, 3, 4]


@pytest.mark.parametrize("mishap", ["lost", "restored from a backup"])
def test_the_revision_never_falls_whatever_becomes_of_the_state(tmp_path, mishap):
    site = Served(tmp_path)
    site.drop("a.yaml", one_job("A"))
    site.once()
    shutil.copytree(site.state, tmp_path / "backup")
    file = site.drop("b.yaml", one_job("B"))
    site.once()
    file.unlink()
    shutil.rmtree(site.state)
    if mishap != "lost":
        shutil.copytree(tmp_path / "backup", site.state)
    site.once()
    assert (site.plan()["revision"], jobs_in(site.plan())) == (6, {"A"})


def test_a_plan_that_was_stored_but_not_published_appears_at_the_next_start(tmp_path):
    site = Served(tmp_path)
    (site.outbox / "main/plan.json").mkdir(parents=True)
    site.drop("a.yaml", one_job("A"))
    assert site.once() == "failed"
    (site.outbox / "main/plan.json").rmdir()
    assert site.once() == "done"
    assert (site.plan()["revision"], site.plan()["final"]) == (2, True)


def test_a_file_that_was_stored_but_not_planned_is_planned_at_the_next_start(tmp_path):
    site = Served(tmp_path)
    site.drop("a.yaml", one_job("A"))
    site.once()
    connection = sqlite3.connect(site.state / "ledger.sqlite3", isolation_level=None)
    connection.execute("CREATE TRIGGER jam BEFORE INSERT ON plans BEGIN SELECT no_such_function(); END")
    file = site.drop("b.yaml", one_job("B"))
    assert site.once() == "failed"
    connection.execute("DROP TRIGGER jam")
    connection.close()
    file.unlink()
    assert site.once() == "done"
    assert jobs_in(site.plan()) == {"A", "B"}
    assert [cause.file for cause in site.history()[-1].causes] == ["b.yaml"]


def test_only_a_wall_clock_shop_is_refreshed_and_only_on_request(tmp_path):
    site = Served(tmp_path)
    site.drop("wall/a.yaml", "timezone: UTC\n" + one_job("A"))
    site.drop("plain/a.yaml", one_job("A"))
    site.once()
    site.once()
    assert site.plan("wall")["revision"] == 2
    site.settings["refresh_minutes"] = 0.002
    with site:
        site.final_plan("wall", after=2)
    assert site.history("wall")[2].causes[0].summary == "time has passed"
    assert site.plan("plain")["revision"] == 2


def test_metrics_follow_the_shops(tmp_path):
    site = Served(tmp_path, metrics_file=tmp_path / "fjsp.prom")
    site.drop('say "hi"/a.yaml', one_job("A", 7))
    site.drop('say "hi"/bad.yaml', "jobs: [")
    site.once()
    families = text_string_to_metric_families((tmp_path / "fjsp.prom").read_text())
    values = {(s.name, s.labels.get("shop")): s.value for family in families for s in family.samples}
    names = (
        "fjsp_plans_total",
        "fjsp_plan_revision",
        "fjsp_plan_makespan",
        "fjsp_rejected_files",
        "fjsp_failing",
    )
    assert [values[name, 'say "hi"'] for name in names] == [2, 2, 7, 1, 0]
    assert values["fjsp_inbox_up", None] == 1
