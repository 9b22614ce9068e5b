import socket
import threading
from pathlib import Path

import duckdb
import pytest

from fjsp_daemon.adapters import sandbox
from fjsp_daemon.adapters.messages import Limits, Query, Writing
from fjsp_daemon.adapters.sql.database import Database
from tests.support.adapters import adapter_of, converted, faults
from tests.support.daemon import PATIENCE_SECONDS

ENDLESS = "SELECT sum(i) AS job FROM range(1000000000000000) t(i)"


@pytest.fixture
def server():
    with socket.create_server(("127.0.0.1", 0)) as listening:
        listening.setblocking(False)
        yield listening


def attempts(folder, server):
    (folder / "secret.csv").write_text("word\nsesame\n")
    return [
        f"FROM read_csv('{folder}/secret.csv')",
        f"FROM '{folder}/secret.csv'",
        f"FROM query('FROM read_text(''{folder}/secret.csv'')')",
        f"FROM glob('{folder}/*')",
        f"FROM read_csv('http://127.0.0.1:{server.getsockname()[1]}/a.csv')",
        f"COPY (SELECT 1) TO '{folder}/written.csv'",
        f"ATTACH '{folder}/written.db'",
        f"LOAD '{folder}/secret.csv'",
        "SET enable_external_access = true",
        "SET memory_limit = '1TB'",
    ]


def assert_untouched(folder, server):
    assert [path.name for path in folder.iterdir()] == ["secret.csv"]
    with pytest.raises(BlockingIOError):
        server.accept()


@pytest.mark.usefixtures("in_process")
def test_a_query_is_one_select_of_the_sources(tmp_path, server):
    others = ["FROM s; FROM s", "WITH d AS (DELETE FROM s RETURNING *) FROM d", "FROM source_0", "DESCRIBE s"]
    for sql in attempts(tmp_path, server) + others:
        (fault,) = faults(sql, s="a\n1\n")
        assert fault.startswith("mes.yaml, line 4: table 'operations': ")
        assert "sesame" not in fault
    assert_untouched(tmp_path, server)


def test_the_database_itself_reaches_nothing(tmp_path, server):
    database = Database(256)
    for sql in attempts(tmp_path, server):
        with pytest.raises(duckdb.Error, match=r"disabled|locked|does not exist"):
            database.run(sql)
    assert_untouched(tmp_path, server)


@pytest.mark.usefixtures("in_process")
def test_a_huge_result_is_refused():
    assert "passes the limit" in faults("SELECT repeat('x', 1000000) FROM range(110)", s="a\n1\n")[0]


def test_memory_that_duckdb_does_not_count_is_limited_too():
    sql = "SELECT length(repeat(a, 2000000000)) AS job FROM s"
    text = adapter_of({"s": "file: s.csv"}, tables={"operations": sql})
    with pytest.raises(sandbox.LimitPassed, match=r"line 4: table 'operations': .* limit of 400 MB"):
        converted(text, {"s.csv": "a\nx\n"}, limits=Limits(PATIENCE_SECONDS, 400))


def children():
    """Those of this thread, since the files of another may vanish as they are read."""
    listing = Path("/proc/thread-self/children")
    return set(listing.read_text().split()) if listing.exists() else set()


def test_an_endless_query_ends_at_its_limit_or_when_it_is_cancelled():
    request, before = Writing({}, [Query("output", "x.csv", ENDLESS, "mes.yaml", 2)], "UTC"), children()
    with pytest.raises(sandbox.LimitPassed, match=r"longer than the limit of 0\.6 s"):
        sandbox.run(request, Limits(seconds=0.6))
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(sandbox.Cancelled):
        sandbox.run(request, Limits(seconds=PATIENCE_SECONDS), cancel)
    assert children() <= before
