import os
import resource
import subprocess
import sys
import threading

import pytest

from fjsp_daemon.atomic_files import replace_files, write_atomically


def test_files_are_as_readable_as_the_umask_allows(tmp_path):
    before = os.umask(0o022)
    try:
        write_atomically(tmp_path / "new" / "file", b"x")
    finally:
        os.umask(before)
    assert (tmp_path / "new" / "file").stat().st_mode & 0o777 == 0o644


def test_a_reader_only_ever_sees_whole_files(tmp_path):
    path, versions = tmp_path / "file", [b"a" * 300_000, b"b" * 200_000]
    write_atomically(path, versions[0])
    writer = threading.Thread(target=lambda: [write_atomically(path, data) for data in versions * 10])
    writer.start()
    seen = {path.read_bytes()}
    while writer.is_alive():
        seen.add(path.read_bytes())
    assert seen <= set(versions)


def test_a_file_that_cannot_be_replaced_keeps_back_only_the_last(tmp_path):
    (tmp_path / "stuck").mkdir()
    with pytest.raises(OSError, match="stuck"):
        replace_files({tmp_path / name: b"new" for name in ("stuck", "report", "last")})
    assert sorted(path.name for path in tmp_path.iterdir()) == ["report", "stuck"]


def test_running_out_of_space_changes_nothing(tmp_path):
    write_atomically(tmp_path / "small", b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, limits[1]))
    try:
        with pytest.raises(OSError, match="big"):
            replace_files({tmp_path / "small": b"new", tmp_path / "big": bytes(2 * 10**6)})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"small": b"old"}


def test_what_a_killed_writer_left_is_cleared_away(tmp_path):
    dying = (
        "import os, pathlib, sys; from fjsp_daemon.atomic_files import write_atomically;"
        "os.fsync = lambda _: os._exit(9); write_atomically(pathlib.Path(sys.argv[1]), b'lost')"
    )
    assert subprocess.run([sys.executable, "-c", dying, tmp_path / "file"], check=False).returncode == 9
    assert [path.suffix for path in tmp_path.iterdir()] == [".tmp"]
    write_atomically(tmp_path / "file", b"kept")
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
