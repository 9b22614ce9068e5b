"""What dropping, changing and deleting files does to a shop."""

import os

import pytest

from fjsp_daemon.ledger import Ledger, retained
from fjsp_daemon.watch.inbox.listing import Inbox
from tests.support.daemon import jobs_in, one_job
from tests.support.service import Served

FJS = "1 1\n1 1 1 4\n"
BROKEN = "jobs: ["
PROGRESS = "now: 9\nprogress: [{job: A, operation: 1, status: %s, machine: M1, start: 0, end: %s}]"


@pytest.fixture
def site(tmp_path):
    return Served(tmp_path)


def test_a_burst_makes_one_replan_in_order_of_mtime(site):
    for name, minutes, mtime in [("a.yaml", 7, 300), ("b.yaml", 8, 100), ("c.yaml", 9, 200)]:
        os.utime(site.drop(name, one_job("A", minutes)), (mtime, mtime))
    assert site.once() == "done"
    assert [plan.final for plan in site.history()] == [False, True]
    assert site.plan()["makespan"] == 7


def test_deleting_rewriting_and_emptying_change_nothing(site):
    for job in "ABC":
        site.drop(f"{job}.yaml", one_job(job))
    site.once()
    before = site.plan()
    (site.inbox / "A.yaml").unlink()
    site.drop("B.yaml", one_job("B"))
    site.drop("C.yaml", "")
    assert site.once() == "done"
    assert site.plan() == before


def test_a_restart_does_not_apply_a_file_that_the_ledger_has_forgotten(site, monkeypatch):
    monkeypatch.setattr("fjsp_daemon.ledger.ledger.MAX_OVERRULED_FILES", 0)
    monkeypatch.setattr(retained, "MAX_FORGOTTEN_FILES", 1)
    for minutes in (1, 2, 3, 4):
        site.drop(f"{minutes}.yaml", one_job("A", minutes))
        site.once()
    site.once()
    assert (site.plan()["makespan"], site.plan()["revision"]) == (4, 8)


def test_a_rewrite_with_the_same_size_and_mtime_is_noticed(site):
    with site:
        file = site.drop("a.yaml", one_job("A", 5))
        first, status = site.final_plan(), file.stat()
        file.write_text(one_job("A", 6))
        os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
        assert site.final_plan(after=first["revision"])["makespan"] == 6


def test_the_finished_file_wins_over_its_valid_first_half(site):
    with site, (site.inbox / "a.yaml").open("w") as file:
        print(one_job("A"), file=file, flush=True)
        site.final_plan(jobs={"A"})
        print(one_job("B").removeprefix("jobs:\n"), file=file, flush=True)
        assert site.final_plan(jobs={"A", "B"})["makespan"] == 10


@pytest.mark.parametrize("mend", ["the accepted bytes again", "deleting it"])
def test_a_rejection_outlasts_a_restart_and_ends_with_its_cause(site, mend):
    site.drop("a.yaml", one_job("A"))
    site.once()
    file = site.drop("a.yaml", BROKEN)
    assert [site.once(), site.once()] == ["rejected", "rejected"]
    assert "a.yaml, line 1" in site.rejection("a.yaml")
    assert "a.yaml, line 1" in (site.outbox / "main/gantt.html").read_text()
    file.unlink() if mend == "deleting it" else file.write_text(one_job("A"))
    assert site.once() == "done"
    assert site.rejection("a.yaml") is None
    assert "a.yaml, line 1" not in (site.outbox / "main/gantt.html").read_text()
    assert site.plan()["revision"] == 2


def test_a_file_that_names_an_unknown_job_is_accepted_once_the_job_comes(site):
    with site:
        site.drop("floor.yaml", PROGRESS % ("done", 4))
        site.wait(lambda: site.rejection("floor.yaml"))
        site.drop("orders.yaml", one_job("A"))
        assert site.final_plan()["operations"][0]["status"] == "done"
        assert site.rejection("floor.yaml") is None


def test_waiting_files_keep_their_order_of_arrival_over_restarts(site):
    for name, end, mtime in [("early.yaml", 4, 200), ("late.yaml", 6, 100)]:
        os.utime(site.drop(name, PROGRESS % ("done", end)), (mtime, mtime))
        assert site.once() == "rejected"
    site.drop("orders.yaml", one_job("A"))
    assert site.once() == "done"
    assert site.plan()["operations"][0]["end"] == 6


def test_a_file_that_cannot_be_read_is_reported_and_tried_again(site, monkeypatch):
    def locked(*arguments):
        raise PermissionError(13, "Permission denied")

    with site:
        with monkeypatch.context() as patch:
            patch.setattr(Inbox, "read", locked)
            site.drop("a.yaml", one_job("A"))
            assert "Permission denied" in site.wait(lambda: site.rejection("a.yaml"))
        site.final_plan(jobs={"A"})
        assert site.rejection("a.yaml") is None


def test_a_file_that_trips_a_bug_is_rejected_alone(site, monkeypatch):
    def accept_all(ledger, drops, real=Ledger.accept_all, **options):
        if any(drop.name == "cursed.yaml" for drop in drops):
            raise KeyError("a bug")
        return real(ledger, drops, **options)

    monkeypatch.setattr(Ledger, "accept_all", accept_all)
    site.drop("cursed.yaml", one_job("A"))
    site.drop("fine.yaml", one_job("B"))
    assert site.once() == "rejected"
    assert jobs_in(site.plan()) == {"B"}
    assert "KeyError" in site.rejection("cursed.yaml")


def test_a_new_legacy_encoding_gives_rejected_files_another_chance(site):
    with site:
        site.drop("a.yaml", one_job("Ťuk").encode("cp1250"))
        site.wait(lambda: site.rejection("a.yaml"))
        site.reload(legacy_encoding="cp1250")
        assert jobs_in(site.final_plan()) == {"Ťuk"}


def test_odd_names_are_planned_or_rejected_within_the_outbox(site):
    site.drop(os.fsdecode(b"Gie\xdferei/Auftr\xe4ge.yaml"), one_job("A"))
    site.drop("index.html/a.yaml", one_job("B"))
    site.drop(".state/a.yaml", one_job("C"))
    site.drop("x" * 250 + ".yaml", BROKEN)
    site.drop("north/a.yaml", one_job("D"))
    site.drop("north.fjs", FJS)
    site.drop("...fjs", FJS)
    assert site.once() == "rejected"
    assert {entry.name for entry in site.root.iterdir()} == {"inbox", "outbox"}
    assert {entry.name for entry in site.outbox.iterdir()} == {
        *(".state", "index.html", "index.html_", "Gie%DFerei", "main", "north")
    }
    assert jobs_in(site.plan("Gie%DFerei")) == {"A"}
    assert jobs_in(site.plan("north")) == {"D"}
    assert "the folder north" in site.rejection("north.fjs", "north")
    assert len(list((site.outbox / "main/rejected").iterdir())) == 1


def test_no_shop_is_published_into_an_inbox_that_lies_in_the_outbox(site):
    site.outbox = site.root
    site.drop("inbox/a.yaml", one_job("A"))
    site.drop("a.yaml", one_job("B"))
    before = sorted(site.inbox.rglob("*"))
    site.once()
    assert jobs_in(site.plan()) == {"B"}
    assert sorted(site.inbox.rglob("*")) == before


def test_a_file_s_warnings_are_logged_once(site, caplog):
    site.drop("a.yaml", one_job("Ärmel").encode("cp1252"))
    site.once()
    site.once()
    assert caplog.text.count("read as cp1252") == 1


def test_a_stranger_gets_one_log_line_however_many_scans_see_it(site, caplog):
    site.drop("orders.pdf", "")
    with site:
        for job in "AB":
            site.drop("a.yaml", one_job(job))
            site.final_plan(jobs={job})
    assert caplog.text.count("orders.pdf") == 1


def test_skipped_entries_keep_their_notice_until_they_are_taken(site):
    notice = site.outbox / "main/rejected/orders.yaml.txt"
    site.drop("plant.yaml", "on_error: skip\nmachines: [{id: M}]")
    site.drop(
        "orders.yaml",
        "jobs: [{id: A, operations: [{machines: {M: 1}}]}, {id: B, operations: [{machines: {LASER: 1}}]}]",
    )
    for _ in range(2):
        site.once()
        assert (jobs_in(site.plan()), site.plan()["revision"]) == ({"A"}, 2)
        assert notice.read_text().splitlines()[-1] == "The rest of the file was accepted."
    with site:
        site.drop("laser.yaml", "machines: [{id: LASER}]")
        assert jobs_in(site.final_plan(after=2)) == {"A", "B"}
    assert not notice.exists()


def test_a_restart_lets_no_rejected_export_overrule_the_shop(site):
    site.drop("1.yaml", "withdrawal_limit: 50%\nstrict: true\n" + one_job("A", 5))
    site.once()
    site.drop("2.yaml", "snapshot: true")
    site.drop("3.yaml", "colour: red\n" + one_job("A", 6))
    site.once()
    site.drop("4.yaml", one_job("A", 7))
    site.drop("5.yaml", "withdrawal_limit: off\nstrict: false")
    site.once()
    site.once()
    assert site.plan()["makespan"] == 7
    assert "withdrawal_limit" in (site.outbox / "main/rejected/2.yaml.txt").read_text()
