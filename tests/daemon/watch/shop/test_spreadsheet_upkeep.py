"""The daemon keeps jobs.csv and schedule.xlsx up to date, and no plan waits for them."""

import tempfile
import threading
from contextlib import closing
from itertools import repeat

import pytest
from python_calamine import CalamineWorkbook

from fjsp_daemon.publish.workbook import xlsx
from fjsp_daemon.watch.shop import spreadsheets
from tests.support.daemon import one_job
from tests.support.service import Served


@pytest.fixture
def site(tmp_path):
    return Served(tmp_path)


def jobs_in_workbook(site):
    path = site.outbox / "main/schedule.xlsx"
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return [
            row[0] for row in CalamineWorkbook.from_filelike(file).get_sheet_by_name("Jobs").to_python()[1:]
        ]


def test_both_are_there_when_the_final_plan_is_and_the_csv_follows_the_config(site):
    site.drop("a.yaml", one_job("A", 2.5))
    jobs = site.outbox / "main/jobs.csv"
    with site:
        site.final_plan()
        assert jobs_in_workbook(site) == ["A"]
        assert b"A,0,2.5," in jobs.read_bytes()
        site.reload(csv="excel-european")
        site.wait(lambda: b"A;0;2,5;" in jobs.read_bytes())


def test_an_outbox_from_before_these_files_gains_them_without_a_new_plan(site):
    site.drop("a.yaml", one_job("A"))
    site.once()
    before = site.plan()
    for name in ("jobs.csv", "schedule.xlsx"):
        (site.outbox / "main" / name).unlink()
    site.once()
    assert (jobs_in_workbook(site), site.plan()) == (["A"], before)
    assert (site.outbox / "main/jobs.csv").is_file()


def test_locked_files_hold_up_no_plan_and_are_written_once_they_are_free(site, caplog):
    locked = [site.outbox / "main" / name for name in ("jobs.csv", "schedule.xlsx")]
    for path in locked:
        path.mkdir(parents=True)
    with site:
        site.drop("a.yaml", one_job("A"))
        site.final_plan()
        site.drop("b.yaml", one_job("B"))
        site.final_plan(jobs={"A", "B"})
        for path in locked:
            path.rmdir()
        site.wait(lambda: jobs_in_workbook(site) == ["A", "B"] and locked[0].is_file())
    assert caplog.text.count("could not write schedule.xlsx") == 1


def test_a_workbook_that_cannot_be_made_holds_up_nothing(site, monkeypatch, caplog):
    def failing(plan, target):
        yield
        raise RuntimeError("no workbook")

    monkeypatch.setattr(spreadsheets, "write_workbook", failing)
    site.drop("a.yaml", one_job("A"))
    assert site.once() == "failed"
    assert site.plan()["final"]
    assert (site.outbox / "main/jobs.csv").is_file()
    assert "could not make schedule.xlsx" in caplog.text


def test_a_large_workbook_gives_way_to_new_plans_and_then_catches_up(site, monkeypatch):
    may_end, begun, write_workbook = threading.Event(), [], spreadsheets.write_workbook

    def long(plan, target):
        begun.append(plan)
        while not may_end.wait(0.01):
            yield
        yield from write_workbook(plan, target)

    monkeypatch.setattr(spreadsheets, "SMALL_PLAN", 0)
    monkeypatch.setattr(spreadsheets, "write_workbook", long)
    with site:
        site.drop("a.yaml", one_job("A"))
        site.wait(lambda: begun)
        site.drop("b.yaml", one_job("B"))
        site.final_plan(jobs={"A", "B"})
        assert jobs_in_workbook(site) is None
        may_end.set()
        site.wait(lambda: jobs_in_workbook(site) == ["A", "B"])
    assert [plan.final for plan in begun] == [True, True]


def test_a_single_run_waits_for_a_large_workbook(site, monkeypatch):
    monkeypatch.setattr(spreadsheets, "SMALL_PLAN", 0)
    monkeypatch.setattr(spreadsheets, "SLICE_SECONDS", 0)
    site.drop("a.yaml", one_job("A"))
    site.once()
    assert jobs_in_workbook(site) == ["A"]


def test_a_stop_in_the_middle_of_a_workbook_leaves_no_temporary_files(site, monkeypatch):
    scratch, write_workbook = site.root / "tmp", spreadsheets.write_workbook
    scratch.mkdir()

    def stuck(plan, target):
        with closing(write_workbook(plan, target)) as steps:
            yield next(steps)
            yield from repeat(None)

    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.setattr(xlsx, "OPERATIONS_IN_MEMORY", 0)
    monkeypatch.setattr(spreadsheets, "SMALL_PLAN", 0)
    monkeypatch.setattr(spreadsheets, "write_workbook", stuck)
    site.drop("a.yaml", one_job("A"))
    with site:
        site.wait(lambda: any(scratch.glob("fjsp-workbook-*")))
    assert not any(scratch.glob("fjsp-workbook-*"))
