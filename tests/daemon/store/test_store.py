import dataclasses
import itertools
import json
import sqlite3
import typing
import zlib
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

import pytest

from fjsp_daemon.plan import Cause, Plan
from fjsp_daemon.store.errors import StoreError
from fjsp_daemon.store.reader import STORE_FILE, AcceptedVersion, StoreReader
from fjsp_daemon.store.stored_ledger import decode_ledger
from fjsp_daemon.store.stored_plan import decode_plan, encode_plan
from fjsp_daemon.store.writer import Store
from tests.support.daemon import jobs_in, one_job
from tests.support.service import Served

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "state-format-1.sql"


def filled(kind, numbers):
    """A value of this type in which every field differs from its default and from all others."""
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin is typing.Literal:
        return parts[-1]
    if origin is Mapping:
        return {filled(parts[0], numbers): filled(parts[1], numbers)}
    if origin is Sequence:
        return (filled(parts[0], numbers),)
    if origin is tuple:
        return tuple(filled(parts[0] if part is ... else part, numbers) for part in parts)
    if origin is not None:
        return filled(parts[0], numbers)
    if kind in (str, int, float):
        return kind(next(numbers))
    if kind is bool:
        return False
    hints = typing.get_type_hints(kind)
    return kind(**{name: filled(hint, numbers) for name, hint in hints.items() if name != "_"})


FULL_PLAN = filled(Plan, itertools.count(1))


def plan(revision, *, final=True, shop="main", planned_at=100.0):
    return dataclasses.replace(FULL_PLAN, shop=shop, revision=revision, final=final, planned_at=planned_at)


def save(store, *plans, keep=100, since=0):
    for each in plans:
        store.save_plan(each, keep=keep, since=since)


def revisions(store, shop="main"):
    return [record.revision for record in store.history(shop)]


def run_sql(folder, script):
    with closing(sqlite3.connect(folder / STORE_FILE)) as connection:
        connection.executescript(script)


@pytest.fixture
def store(tmp_path):
    with closing(Store(tmp_path)) as opened:
        yield opened


def test_every_field_of_a_plan_is_stored():
    assert decode_plan(encode_plan(FULL_PLAN)) == FULL_PLAN


def test_a_name_is_only_a_name(store):
    shop = "x'; DROP TABLE plans; --%"
    save(store, plan(1), plan(7, shop=shop))
    assert (revisions(store), store.latest_plan(shop)) == ([1], plan(7, shop=shop))


def test_only_a_final_plan_answers_the_causes(store):
    causes = (Cause(summary="job A added", file="a.yaml"),)
    store.save_files("main", (b"ledger", causes), [], [])
    save(store, plan(1, final=False))
    assert store.ledger("main") == (b"ledger", causes)
    save(store, plan(2))
    assert store.ledger("main") == (b"ledger", ())


def test_retention_by_count_spares_the_last_final_plan_and_other_shops(store):
    save(store, plan(1, shop="other"), plan(1), plan(2), *(plan(n, final=False) for n in range(3, 8)), keep=2)
    assert (revisions(store), revisions(store, "other")) == ([2, 6, 7], [1])


def test_retention_by_age_spares_the_latest_plan(store):
    save(store, plan(1, planned_at=10), plan(2, planned_at=60), plan(3, planned_at=70), since=50)
    assert revisions(store) == [2, 3]
    save(store, plan(4, planned_at=80), since=1000)
    assert revisions(store) == [4]


def test_the_file_stops_growing(store):
    save(store, *map(plan, range(1, 21)), keep=5)
    size = store.path.stat().st_size
    save(store, *map(plan, range(21, 101)), keep=5)
    assert store.path.stat().st_size <= size + 4096


def test_only_files_long_gone_from_the_inbox_are_forgotten(store):
    store.save_files("main", None, [AcceptedVersion(name, "digest", 1.0) for name in "abc"], [])
    store.forget_absent_files("main", ["a", "b"], now=100, since=0)
    store.forget_absent_files("main", ["a"], now=150, since=50)
    assert [store.accepted_digest("main", name) for name in "abc"] == ["digest", "digest", None]


def test_a_second_writer_is_refused_and_a_reader_is_not(store, tmp_path):
    with pytest.raises(StoreError, match="another daemon"):
        Store(tmp_path)
    with closing(StoreReader(tmp_path)) as reader:
        save(store, plan(1))
        assert revisions(reader) == [1]


def newer_plan():
    document = json.loads(zlib.decompress(encode_plan(FULL_PLAN))) | {"format": 99}
    return zlib.compress(json.dumps(document).encode()).hex()


def spoil_bytes(change):
    return lambda folder: (folder / STORE_FILE).write_bytes(change((folder / STORE_FILE).read_bytes()))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (spoil_bytes(lambda data: b"not a database" * 100), "damaged"),
        (spoil_bytes(lambda data: data[: len(data) // 2]), "damaged"),
        (spoil_bytes(lambda data: data[:4096] + b"\xff" * 4096 + data[8192:]), "damaged"),
        (lambda folder: run_sql(folder, "UPDATE shops SET ledger = x'789c00'"), "damaged"),
        (lambda folder: run_sql(folder, "UPDATE plans SET plan = substr(plan, 1, 50)"), "damaged"),
        (lambda folder: run_sql(folder, "PRAGMA user_version = 99"), "newer"),
        (lambda folder: run_sql(folder, f"UPDATE plans SET plan = x'{newer_plan()}'"), "newer"),
        (lambda folder: run_sql(folder, "PRAGMA application_id = 0; PRAGMA user_version = 0"), "not a store"),
    ],
)
def test_a_damaged_newer_or_foreign_store_is_left_as_it_is(tmp_path, spoil, message):
    with closing(Store(tmp_path)) as store:
        store.save_files("main", (b"ledger", ()), [], [])
        save(store, plan(1))
    spoil(tmp_path)
    before = store.path.read_bytes()
    with pytest.raises(StoreError) as caught:
        Store(tmp_path)
    assert message in str(caught.value).removeprefix(str(store.path))
    assert store.path.read_bytes() == before


def test_a_format_1_state_opens_whole_and_carries_on(tmp_path):
    site = Served(tmp_path)
    site.state.mkdir(parents=True)
    run_sql(site.state, FORMAT_1.read_text())
    with closing(Store(site.state)) as store:
        assert store.shops() == ["bench", "works"]
        plans = [store.plan("works", revision) for revision in revisions(store, "works")]
        state = decode_ledger(store.ledger("works")[0]).state()
        assert [file.name for file in store.rejected_files("works")] == ["early.yaml"]
        assert store.accepted_digest("works", "floor.yaml")
        assert store.latest_plan("bench").makespan == 6000
    assert [(each.revision, each.final) for each in plans] == [(1, False), (2, True), (3, False), (4, True)]
    assert plans[-1].causes[0].file == "floor.yaml"
    assert plans[-1].machines[1].downtime[0].reason == "spindle"
    assert [(report.job, report.status) for report in state.progress] == [("0010", "done")]

    site.drop("works/rush.yaml", one_job("RUSH", machine="SAW"))
    assert site.once() == "done"
    assert (site.plan("works")["revision"], site.plan("bench")["revision"]) == (6, 2)
    assert jobs_in(site.plan("works")) == {"0010", "Ärmel", "RUSH"}
    assert site.plan("works")["operations"][0]["status"] == "done"
