"""States that a release wrote (tests/fixtures/write_state.py) open whole in this one."""

import csv
import io
import itertools
import json
import os
import shutil
import signal
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats.schedule_csv.writer import schedule_csv
from fjsp_daemon.publish.plan_json import plan_json
from fjsp_daemon.store.errors import StoreError
from fjsp_daemon.store.migrations import MIGRATIONS
from fjsp_daemon.store.migrations.runner import migrate
from fjsp_daemon.store.reader import STORE_FILE, StoreReader
from fjsp_daemon.store.stored_ledger import decode_ledger
from fjsp_daemon.store.writer import Store
from fjsp_solver import Machine
from tests.support.daemon import Folders, fjsp, jobs_in, one_job

SAMPLE = Path(__file__).parents[2] / "fixtures" / "state-1"
BACKUP = "ledger-schema-1.sqlite3"


@pytest.fixture
def site(tmp_path):
    folders = Folders(tmp_path)
    shutil.copytree(SAMPLE / "inbox", folders.inbox, dirs_exist_ok=True)
    folders.state.mkdir(parents=True)
    shutil.copy(SAMPLE / STORE_FILE, folders.state)
    return folders


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0], list(connection.iterdump())


def holds(new, old):
    """Whether all that the old JSON said is still there. Keys may have been added."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old


def table(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def states(folder):
    with closing(Store(folder)) as store:
        return {shop: decode_ledger(store.ledger(shop)[0]).state() for shop in store.shops()}


def test_every_plan_is_given_out_as_the_release_gave_it(site):
    exports = sorted((SAMPLE / "plans").iterdir())
    assert len(exports) == 10
    with closing(Store(site.state)) as store:
        for export in exports:
            shop, revision = export.name.split("-")
            plan = store.plan(shop, int(revision))
            assert holds(json.loads(plan_json(plan)), json.loads((export / "plan.json").read_bytes()))
            assert holds(table(schedule_csv(plan)), table((export / "schedule.csv").read_bytes()))
        carried = store.latest_plan("plain").carry_over
    assert [row.key for row in carried.withdrawn] == [("C", "1")]
    assert [(state.machine, state.family) for state in carried.setup_states] == [("M1", "green")]
    assert [report.status for report in carried.applied_reports] == ["open"]


def test_history_reads_an_old_state_and_leaves_it_as_it_is(site):
    listed = fjsp("history", "--state", site.state, env={"TZ": "Europe/Berlin"})
    assert listed.stdout == (SAMPLE / "history.txt").read_text(encoding="utf-8")
    assert (site.state / STORE_FILE).read_bytes() == (SAMPLE / STORE_FILE).read_bytes()


def test_keys_that_were_ignored_still_are(site):
    dated, plain = (states(site.state)[shop] for shop in ("dated", "plain"))
    assert plain.shop.machines == (Machine("M1", default_setup=500), Machine("M2"))
    assert [machine.default_setup for machine in dated.shop.machines] == [0, 90, 150]
    assert [len(machine.downtime) for machine in dated.shop.machines] == [2, 0, 0]
    assert dated.shop.jobs[0].operations[1].durations == {"MILL-1": 7200, "MILL-2": 7200}
    assert dated.job_names == {"0010": "Flansch Größe 50"}
    assert [(r.status, r.remaining) for r in dated.progress] == [
        ("done", None),
        ("running", 6000),
        ("open", None),
    ]
    assert any("'capacity' (line 13)" in warning for warning in dated.warnings)


def test_the_daemon_carries_on_from_it_on_a_host_in_another_zone(site):
    before = json.loads((SAMPLE / "plans/dated-4/plan.json").read_bytes())
    (site.inbox / "dated/floor.yaml").unlink()
    site.drop("dated/next.yaml", one_job("NEXT", machine="SAW") + "freeze: 1d\n")
    run = fjsp("watch", site.inbox, site.outbox, "--once", "--iterations", 1, env={"TZ": "Asia/Tokyo"})
    assert run.returncode == 2, run.stderr
    after = site.plan("dated")
    assert (after["revision"], after["timezone"]) == (6, "Europe/Berlin")
    assert jobs_in(after) == {"0010", "Ärmel", "NEXT"}
    assert {kind: count for kind, count in after["changes"].items() if count} == {"added": 1}
    assert after["now"] == before["now"]
    assert (site.plan("plain")["revision"], site.plan("bench")["revision"]) == (4, 2)
    assert "'soon'" in site.rejection("broken.yaml", "plain")
    assert site.rejection("early.yaml", "dated") is None


def test_a_fault_in_a_stored_file_still_has_its_line(site):
    with closing(Store(site.state)) as store:
        ledger = decode_ledger(store.ledger("dated")[0])
    with pytest.raises(InputError, match=r"orders\.yaml, line 12: job '0010', operation 'mill'"):
        ledger.accept("plant.yaml", b"machines: [{id: SAW}]", 2e9)


def test_the_old_state_is_backed_up_first(site):
    Store(site.state).close()
    assert dump(site.state / BACKUP) == dump(SAMPLE / STORE_FILE)
    assert dump(site.state / STORE_FILE)[0] == len(MIGRATIONS)


def test_without_room_for_the_backup_nothing_is_migrated(site):
    (site.state / BACKUP).mkdir()
    with pytest.raises(OSError, match=BACKUP):
        Store(site.state)
    assert (site.state / STORE_FILE).read_bytes() == (SAMPLE / STORE_FILE).read_bytes()


def test_a_step_that_fails_undoes_those_before_it(site):
    with closing(sqlite3.connect(site.state / STORE_FILE)) as connection, pytest.raises(sqlite3.Error):
        migrate(connection, [*MIGRATIONS, lambda open_one: open_one.execute("DROP TABLE missing")])
    assert dump(site.state / STORE_FILE) == dump(SAMPLE / STORE_FILE)


@pytest.mark.parametrize("opener", [Store, StoreReader])
def test_a_newer_state_is_refused_and_left_untouched(site, opener):
    with closing(sqlite3.connect(site.state / STORE_FILE)) as connection:
        connection.execute(f"PRAGMA user_version = {len(MIGRATIONS) + 1}")
    before = (site.state / STORE_FILE).read_bytes()
    with pytest.raises(StoreError, match=r"written by a newer fjsp-daemon.*Install that release again"):
        opener(site.state)
    assert [path.read_bytes() for path in site.state.glob("*.sqlite3*")] == [before]


def killed_while_opening(folder, calls):
    """Whether a child that opens the store was killed, after so many calls into SQLite or the system."""
    if pid := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        assert status in (0, -signal.SIGKILL)
        return status != 0
    left = itertools.count(calls, -1)

    def count(_frame, event, function):
        owner = getattr(function, "__self__", None)
        if event == "c_return" and (
            isinstance(owner, sqlite3.Connection) or function in (os.fsync, os.replace)
        ):
            if next(left) == 0:
                os.kill(os.getpid(), signal.SIGKILL)
            if function.__name__ == "backup":
                # Changed pages now reach the file before the commit, as those of a large state do.
                owner.execute("PRAGMA cache_size = 1")
                owner.execute("PRAGMA cache_spill = 1")

    try:
        sys.setprofile(count)
        Store(folder)
        os._exit(0)
    finally:
        os._exit(1)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_kill_at_any_point_leaves_the_old_state_or_the_new_one(site, tmp_path):
    expected, old, new = states(site.state), dump(SAMPLE / STORE_FILE), dump(site.state / STORE_FILE)
    versions, half_written, checked = set(), 0, None
    for calls in itertools.count():
        folder = tmp_path / str(calls)
        folder.mkdir()
        path = Path(shutil.copy(SAMPLE / STORE_FILE, folder))
        if not killed_while_opening(folder, calls):
            break
        # Most calls only read, and leave the same files behind as the kill before.
        remains = sorted(each.read_bytes() for each in folder.iterdir())
        if remains == checked:
            continue
        checked = remains
        changed = path.read_bytes() != (SAMPLE / STORE_FILE).read_bytes()
        found = dump(path)
        assert found in (old, new)
        versions.add(found[0])
        half_written += changed and found == old
        assert states(folder) == expected
        assert dump(folder / BACKUP) == old
        assert {path.name for path in folder.iterdir()} == {STORE_FILE, BACKUP, "daemon.lock"}
    assert versions == {1, len(MIGRATIONS)}
    assert half_written


def test_a_state_of_schema_2_opens_with_its_resources_and_its_plan(tmp_path):
    sample = SAMPLE.with_name("state-2")
    shutil.copy(sample / STORE_FILE, tmp_path)
    assert dump(tmp_path / STORE_FILE)[0] == 2
    assert states(tmp_path)["shop"].shop.resources
    with closing(Store(tmp_path)) as store:
        for export in sorted((sample / "plans").iterdir()):
            plan = store.plan("shop", int(export.name.split("-")[1]))
            assert holds(json.loads(plan_json(plan)), json.loads((export / "plan.json").read_bytes()))
        (run,) = store.exports("shop").runs.values()
        (export,) = run.accepted
        assert (
            store.export_content("shop", export.sha256) == (sample / "inbox/shop" / export.name).read_bytes()
        )
    assert any(row.resources for row in plan.operations)
