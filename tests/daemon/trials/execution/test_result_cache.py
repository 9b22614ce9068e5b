import shutil
from dataclasses import replace

import pytest

from fjsp_daemon.cli.trial_run import Options, run_trial
from fjsp_daemon.trials.execution.result_cache import ResultCache
from fjsp_daemon.trials.execution.runs import perform
from fjsp_daemon.trials.spec.trial import VERSION
from tests.support.trials import (
    ROOT,
    SMALL_TRIAL,
    TWO_JOBS,
    make_trial,
    read_results,
    released_trial,
    write_trial,
)


@pytest.mark.parametrize(
    ("trial", "shop", "still_good"),
    [
        (SMALL_TRIAL + "\ntitle: Again  # and a comment", TWO_JOBS, 4),
        (SMALL_TRIAL.replace("replications: 2", "replications: 5"), TWO_JOBS, 4),
        (SMALL_TRIAL.replace("warm", "{type: warm, freeze: 1}"), TWO_JOBS, 2),
        (SMALL_TRIAL.replace("10%", "11%"), TWO_JOBS, 0),
        (SMALL_TRIAL + "\nseed: 1", TWO_JOBS, 0),
        (SMALL_TRIAL, TWO_JOBS.replace("due: 7", "due: 8"), 0),
    ],
    ids=["title", "replications", "policy", "disturbance", "seed", "shop"],
)
def test_a_stored_run_is_used_only_if_nothing_that_it_depends_on_has_changed(
    tmp_path, trial, shop, still_good
):
    cache = ResultCache(tmp_path)
    for run in make_trial(tmp_path, SMALL_TRIAL).runs:
        cache.put(run, perform(run))
    cache, runs = ResultCache(tmp_path), make_trial(tmp_path, trial, shop).runs
    assert sum(cache.get(run) is not None for run in runs) == still_good
    assert cache.count_unused(runs) == 4 - still_good


def test_a_damaged_stored_run_is_made_again(tmp_path):
    cache, run = ResultCache(tmp_path), make_trial(tmp_path, SMALL_TRIAL).runs[0]
    cache.put(run, outcome := perform(run))
    assert cache.get(run) == outcome
    (stored,) = (tmp_path / "runs").iterdir()
    stored.write_bytes(stored.read_bytes()[:50])
    assert cache.get(run) is None


def test_runs_stored_in_format_1_are_found_and_equal_new_ones(tmp_path):
    trial, runs, outcomes = released_trial(tmp_path)
    assert list(outcomes) == [1, 2]
    assert ResultCache(tmp_path).get_all(trial.runs) == {}, "this release must not take them for its own"
    for run in runs[:2]:
        stored, new = outcomes[run.number], perform(replace(run, version=VERSION))
        untimed = {"planning_seconds": 0, "longest_planning_seconds": 0}
        assert replace(stored.measures, **untimed) == replace(new.measures, **untimed)
        assert stored.snapshots


def test_stored_runs_of_another_trial_are_counted_and_left_alone(tmp_path, capsys):
    shutil.copytree(ROOT / "tests" / "fixtures" / "trial-format-1" / "runs", tmp_path / "runs")
    assert (
        run_trial(write_trial(tmp_path, "replications: 1\npolicies: spt"), Options(tmp_path, workers=1)) == 0
    )
    assert "Not used: 2 stored runs" in capsys.readouterr().err
    assert [row["policy"] for row in read_results(tmp_path)] == ["spt"]
    assert len(list((tmp_path / "runs").iterdir())) == 3
