import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from fjsp_daemon.store.backup import write_backup
from fjsp_daemon.store.errors import StoreError
from fjsp_daemon.store.reader import STORE_FILE, StoreReader
from fjsp_daemon.store.writer import Store
from tests.support.commands import fjsp_in_process
from tests.support.daemon import one_job
from tests.support.service import Served

ROOT = Path(__file__).parents[3]
KILLED_WRITER = """
import os, sqlite3, sys
connection = sqlite3.connect(sys.argv[1])
connection.execute("PRAGMA cache_size = 1")
connection.execute("UPDATE plans SET plan = randomblob(100000)")
os._exit(0)
"""


@pytest.fixture
def site(tmp_path):
    site = Served(tmp_path)
    site.drop("a.yaml", one_job("A"))
    site.once()
    return site


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.iterdump())


def test_backups_beside_a_busy_daemon_hold_all_that_it_had_published(site):
    with site:
        for number in range(20):
            before = site.plan()["revision"]
            site.drop("a.yaml", one_job(f"J{number}"))
            published = site.wait_plan(after=before - number % 2)["revision"]
            write_backup(site.state, site.root / "copy" / STORE_FILE)
            with closing(StoreReader(site.root / "copy")) as copy:
                assert copy.latest_plan("main").revision >= published


@pytest.mark.parametrize("damage", ["UPDATE shops SET ledger = x'00'", "UPDATE plans SET plan = x'00'"])
def test_a_damaged_state_does_not_replace_a_good_backup(site, damage):
    target = site.root / "copies/state"
    write_backup(site.state, target)
    good = target.read_bytes()
    with closing(sqlite3.connect(site.state / STORE_FILE)) as connection, connection:
        connection.execute(damage)
    with pytest.raises(StoreError, match=r"no backup was written.*ledger\.sqlite3 is damaged"):
        write_backup(site.state, target)
    assert [path.read_bytes() for path in target.parent.iterdir()] == [good]


def test_the_command_copies_an_older_state_as_it_is_and_never_onto_itself(tmp_path):
    state = tmp_path / "state"
    state.mkdir()
    ledger = Path(shutil.copy(ROOT / "tests/fixtures/state-1" / STORE_FILE, state))
    before = ledger.read_bytes()
    assert fjsp_in_process("backup", tmp_path / "copy", "--state", state).returncode == 0
    assert fjsp_in_process("backup", ledger, "--state", state).returncode == 2
    assert [path.read_bytes() for path in state.iterdir()] == [before]
    assert dump(tmp_path / "copy") == dump(ledger)


def test_the_manuals_restore_steps_leave_no_journal_to_be_rolled_into_the_backup(site):
    backup = site.root / "backup.sqlite3"
    write_backup(site.state, backup)
    site.drop("b.yaml", one_job("B"))
    site.once()
    subprocess.run([sys.executable, "-c", KILLED_WRITER, site.state / STORE_FILE], check=True)
    assert (site.state / f"{STORE_FILE}-journal").exists()
    steps = re.search(
        r"systemctl stop fjsp-daemon\n(.*?)systemctl start", (ROOT / "docs/state.md").read_text(), re.S
    )[1]
    steps = steps.replace("/var/lib/fjsp-daemon", str(site.state)).replace(
        "/backups/fjsp.sqlite3", str(backup)
    )
    subprocess.run(["sh", "-ec", steps.replace("-o fjsp -g fjsp ", "")], check=True)
    assert dump(site.state / STORE_FILE) == dump(backup)


def test_commits_sync_the_folder_also_in_a_store_that_was_written_again(tmp_path):
    with closing(Store(tmp_path)) as store:
        for _ in range(2):
            assert store._rows("PRAGMA synchronous") == [(3,)]
            store.path.unlink()
            store.keep_on_disk()


def test_a_state_that_appears_after_a_start_without_one_is_not_overwritten(site):
    real = (site.state / STORE_FILE).read_bytes()
    with closing(Store(site.root / "bare")) as store:
        (site.state / STORE_FILE).replace(store.path)
        with pytest.raises(StoreError, match="Restart the daemon"):
            store.keep_on_disk()
        assert store.path.read_bytes() == real
