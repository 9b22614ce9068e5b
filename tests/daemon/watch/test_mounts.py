"""Shares that come and go: real mounts, in a mount namespace that only the test and its daemon see."""

import shutil
import subprocess
from pathlib import Path

import pytest

from fjsp_daemon.watch import mounts
from fjsp_daemon.watch.mounts import Mounts, NotMountedError
from tests.support import daemon as support
from tests.support.daemon import Daemon, Folders, NotifySocket, jobs_in, one_job

UNSHARE = ("unshare", "--map-root-user", "--mount", "--propagation", "private")
CONFIG = "settle_seconds: 0.02\nscan_seconds: 0.05\niterations: 1\nmetrics_file: fjsp.prom\n"


@pytest.fixture
def inside(monkeypatch, tmp_path):
    """Runs a command in a new namespace, where daemons start too."""
    probe = [*UNSHARE, "mount", "--bind", tmp_path, tmp_path]
    if not shutil.which("unshare") or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("a mount namespace is not allowed here")
    holding = [*UNSHARE, "sh", "-c", "echo made; cat"]
    with subprocess.Popen(holding, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == b"made\n"
        enter = ("nsenter", f"--target={holder.pid}", "--user", "--mount", "--preserve-credentials")
        monkeypatch.setattr(support, "COMMAND", (*enter, *support.COMMAND))
        yield lambda *command: subprocess.run([*enter, *command], check=True)


@pytest.fixture
def share(tmp_path):
    """What the file server holds. Outside the namespace, the daemon's folders are the bare mount points."""
    folders = Folders(tmp_path / "server")
    folders.outbox.mkdir()
    (tmp_path / "outbox").mkdir()
    return folders


def has_published(share, *jobs):
    """Down to the index: a write that is under way when its share goes would land beneath it."""
    plan = share.plan()
    return plan and plan["final"] and jobs_in(plan) == set(jobs) and share.lists(plan)


def test_shares_that_go_and_come_back_and_a_start_without_them(tmp_path, inside, share):
    with NotifySocket() as systemd:
        env = {"NOTIFY_SOCKET": systemd.address}
        daemon = Daemon(tmp_path, "--state", tmp_path / "state", config=CONFIG, env=env)

        def mount():
            inside("mount", "--bind", share.inbox, daemon.inbox)
            inside("mount", "--bind", share.outbox, daemon.outbox)

        def wait_reported(*, up):
            def reported():
                status = ["", *(line for line in systemd.lines() if line.startswith("STATUS="))][-1]
                told = [words in status for words in ("inbox cannot be read", "outbox cannot be written")]
                file = tmp_path / "fjsp.prom"
                metrics = file.read_text() if file.exists() else ""
                measured = [f"fjsp_{folder}_up {up:.1f}" in metrics for folder in ("inbox", "outbox")]
                return "Watching" in status and told == [not up] * 2 and all(measured)

            daemon.wait(reported, "the status and the metrics")

        def wait_planned(*jobs):
            daemon.wait(lambda: has_published(share, *jobs))

        mount()
        with daemon:
            share.drop("bad.yaml", "jobs: [")
            share.drop("a.yaml", one_job("A"))
            wait_planned("A")
            # The daemon may write its index again, by way of a temporary file.
            older = shutil.copytree(share.outbox, tmp_path / "older", ignore=shutil.ignore_patterns("*.tmp"))
            share.drop("b.yaml", one_job("B"))
            wait_planned("A", "B")

            inside("umount", "--lazy", daemon.inbox, daemon.outbox)
            wait_reported(up=False)
            daemon.wait_log(f"keep trying: {daemon.inbox}: the share is not mounted")
            daemon.wait_log(f"could not publish: {daemon.outbox}: the share is not mounted")
            shutil.copytree(older, share.outbox, dirs_exist_ok=True)
            mount()
            wait_reported(up=True)
            wait_planned("A", "B")
            daemon.wait(lambda: share.rejection("bad.yaml"))
            assert daemon.stop() == 0

        inside("umount", daemon.inbox, daemon.outbox)
        share.drop("c.yaml", one_job("C"))
        with daemon:
            wait_reported(up=False)
            mount()
            wait_planned("A", "B", "C")
    assert list(daemon.outbox.iterdir()) == []
    assert "Traceback" not in daemon.log


def test_a_state_on_a_share_in_fstab_is_waited_for_and_never_written_beneath_it(tmp_path, inside, share):
    if not mounts.FSTAB.exists():
        pytest.skip("there is no fstab to cover with the test's own")
    daemon = Daemon(tmp_path, config=CONFIG)
    (tmp_path / "fstab").write_text(f"server:/plans {daemon.outbox} nfs defaults 0 0\n")
    inside("mount", "--bind", tmp_path / "fstab", mounts.FSTAB)
    daemon.drop("a.yaml", one_job("A"))
    with daemon:
        daemon.wait_log("Waiting for the state")
        inside("mount", "--bind", share.outbox, daemon.outbox)
        daemon.wait(lambda: has_published(share, "A"))
        inside("umount", "--lazy", daemon.outbox)
        daemon.drop("b.yaml", one_job("B"))
        daemon.wait_log("could not store new files")
        inside("mount", "--bind", share.outbox, daemon.outbox)
        daemon.wait(lambda: jobs_in(share.plan()) == {"A", "B"})
    assert list(daemon.outbox.iterdir()) == []


@pytest.fixture
def host(tmp_path, monkeypatch):
    """A host's tables, with a mount unit for the folder `my share`."""
    (tmp_path / "my share/inbox").mkdir(parents=True)
    (tmp_path / "a.mount").write_text(f"[Mount]\nWhat=server:/mes\nWhere={tmp_path}/my share\n")
    monkeypatch.setattr(mounts, "UNITS", tmp_path)
    monkeypatch.setattr(mounts, "MOUNT_TABLE", tmp_path / "table")

    def with_mount(device, root):
        point = rf"{tmp_path}/my\040share"
        table = f"1 0 8:1 / / rw - ext4 sda rw\n2 1 {device} {root or point} {point} rw - ext4 sda rw\n"
        mounts.MOUNT_TABLE.write_text(table)
        return Mounts(Path(tmp_path, "state"))

    return with_mount


def test_a_folder_that_a_sandbox_binds_onto_itself_is_not_its_share(tmp_path, host):
    host("0:50", "/").check(tmp_path / "my share/inbox")
    with pytest.raises(NotMountedError, match="my share"):
        host("8:1", None).check(tmp_path / "my share/inbox")


def test_a_mount_point_that_holds_files_at_the_start_is_used_with_a_warning(tmp_path, host, caplog):
    (tmp_path / "my share/inbox/a.yaml").touch()
    host("8:1", None).check(tmp_path / "my share/inbox")
    assert "used as a local folder" in caplog.text
