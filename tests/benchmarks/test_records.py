import pytest

from benchmarks.generate import fjs_text, plain_shop
from benchmarks.instances import UNIT, Instance, suite
from benchmarks.records import FOLDER, measure, read_record
from benchmarks.verified import verified_makespan
from fjsp_solver import ScheduledOperation


def test_the_saved_records_are_valid_and_beat_the_listed_makespans(shared_data):
    instances = {instance.name: instance for instance in suite(shared_data)}
    paths = sorted(FOLDER.glob("*.csv"))
    if not paths:
        pytest.skip("no record is saved")
    for path in paths:
        instance = instances[path.stem]
        makespan = verified_makespan(instance.shop, read_record(path)) / UNIT
        assert instance.lower_bound <= makespan < instance.best_known


def test_only_a_valid_schedule_that_beats_the_list_and_the_last_record_is_saved(tmp_path):
    (tmp_path / "one.fjs").write_text("1 1\n1 1 1 3\n")
    instance, record = Instance("one", tmp_path / "one.fjs", 3, 6), tmp_path / "one.csv"

    def plan(start, end):
        return [ScheduledOperation("J1", "1", "M1", start * UNIT, end * UNIT)]

    with pytest.raises(AssertionError, match="breaks 1 rules"):
        measure(instance, plan(2, 4), tmp_path)
    assert measure(instance, plan(3, 6), tmp_path) == 6
    assert not record.exists()
    for start, kept in ((2, 2), (0, 0), (1, 0)):
        measure(instance, plan(start, start + 3), tmp_path)
        assert read_record(record) == plan(kept, kept + 3)


def test_a_generated_file_reads_back_as_the_same_shop(tmp_path):
    (tmp_path / "shop.fjs").write_text(fjs_text(plain_shop(6, 4, steps=3, seed=1)))
    read, made = (
        Instance("shop", tmp_path / "shop.fjs", 0, 0).shop,
        plain_shop(6, 4, steps=3, seed=1, scale=UNIT),
    )
    assert [[(job.id, step.id, step.durations) for step in job.operations] for job in read.jobs] == [
        [(job.id, step.id, step.durations) for step in job.operations] for job in made.jobs
    ]
