"""People delete things from the outbox, and drop things into the inbox by mistake."""

import json
import shutil

import pytest

from fjsp_daemon.publish import Outbox
from tests.support.daemon import jobs_in, one_job
from tests.support.service import Served


@pytest.fixture
def site(tmp_path):
    return Served(tmp_path)


def test_a_stray_file_that_is_deleted_leaves_no_shop_behind(site):
    metrics, index = site.root / "fjsp.prom", site.outbox / "index.html"
    site.settings["metrics_file"] = metrics

    def mentions():
        return [path.exists() and "leaflet" in path.read_text() for path in (metrics, index)]

    with site:
        file = site.drop("leaflet.txt", "Drop your orders here.\n")
        site.wait(lambda: all(mentions()))
        file.unlink()
        site.wait(lambda: not any(mentions()))
    assert not (site.outbox / "leaflet").exists()


def test_whatever_output_is_deleted_comes_back(site):
    site.drop("a.yaml", one_job("A"))
    site.drop("b.yaml", "jobs: [")
    site.drop("north/a.yaml", "jobs: [")
    with site:
        before = site.final_plan()
        files = (f"main/{name}" for name in ("schedule.csv", "jobs.csv", "schedule.xlsx", "gantt.html"))
        for name in (*files, "main/rejected", "north", "index.html"):
            output = site.outbox / name
            site.wait(output.exists, name)
            output.rename(site.root / output.name)
            site.wait(output.exists, f"{name} to come back")
        assert site.plan() == before


@pytest.mark.parametrize("scan_seconds", [0.05, 3600])
def test_a_deleted_state_is_saved_though_no_file_follows(site, scan_seconds):
    site.settings["scan_seconds"] = scan_seconds
    file = site.drop("a.yaml", one_job("A"))
    site.once()
    file.unlink()
    (site.outbox / "index.html").unlink()
    with site:
        site.wait((site.outbox / "index.html").exists)
        site.state.rename(site.root / "trash")
        if scan_seconds < 1:
            site.wait((site.state / "ledger.sqlite3").exists)
    site.drop("b.yaml", one_job("B"))
    site.once()
    assert jobs_in(site.plan()) == {"A", "B"}


def test_a_rejection_leaves_the_report_of_a_plan_that_the_state_has_lost(site):
    site.drop("a.yaml", one_job("A"))
    site.once()
    report = (site.outbox / "main/gantt.html").read_bytes()
    shutil.rmtree(site.state)
    site.drop("a.yaml", "jobs: [")
    assert site.once() == "rejected"
    assert site.rejection("a.yaml")
    assert (site.outbox / "main/gantt.html").read_bytes() == report


def test_a_folder_made_ready_for_a_shop_is_not_removed_before_its_first_plan(site):
    (site.outbox / "north").mkdir(parents=True)
    Outbox(site.outbox).publish_rejections("north", {}, None)
    assert (site.outbox / "north").is_dir()


def test_an_outbox_swapped_for_an_older_copy_gets_the_current_plan_and_state(site):
    # The outbox is a link, so that it can be swapped in one step.
    first, older = site.root / "first", site.root / "older"
    first.mkdir()
    site.outbox.symlink_to(first)
    site.drop("a.yaml", one_job("A"))
    site.once()
    shutil.copytree(site.outbox, older)
    (older / ".state/ledger.sqlite3-journal").write_bytes(b"")
    with site:
        file = site.drop("b.yaml", one_job("B"))
        current = site.final_plan(jobs={"A", "B"})
        file.unlink()
        (site.root / "link").symlink_to(older)
        (site.root / "link").replace(site.outbox)
        assert site.final_plan(after=2) == current
        site.wait(lambda: site.lists(current))
        assert "B,1,M1" in (older / "main/schedule.csv").read_text()
    assert [plan.revision for plan in site.history()] == [1, 2, 3, 4]
    assert (site.state / "ledger-replaced.sqlite3").exists()


def test_the_revision_does_not_fall_in_an_outbox_that_comes_back_ahead(site):
    site.drop("a.yaml", one_job("A"))
    with site:
        ahead = site.final_plan() | {"revision": 50, "operations": []}
        (site.root / "ahead").write_text(json.dumps(ahead))
        (site.root / "ahead").replace(site.outbox / "main/plan.json")
        assert site.final_plan(jobs={"A"})["revision"] == 52
