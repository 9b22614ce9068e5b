from pathlib import Path

import pytest

from fjsp_daemon.config import Config, load_config, state_folder
from fjsp_daemon.errors import InputError


def config_from(tmp_path, text):
    (tmp_path / "config.yaml").write_text(text)
    return load_config(tmp_path / "config.yaml")


def budget(config):
    return config.search.time_limit, config.search.iterations


def test_an_empty_file_gives_the_defaults(tmp_path):
    assert config_from(tmp_path, "# nothing yet\n") == Config()


def test_iterations_lift_only_the_default_time_limit():
    assert budget(Config()) == (10, None)
    assert budget(Config(iterations=5)) == (None, 5)
    assert budget(Config(iterations=5, time_limit=2)) == (2, 5)


def test_a_budget_flag_replaces_the_whole_budget_and_nothing_else():
    in_file = Config(time_limit=30, seed=7)
    assert budget(in_file.overruled(Config(iterations=5))) == (None, 5)
    assert in_file.overruled(Config(iterations=5)).seed == 7
    assert in_file.overruled(Config(seed=0)) == Config(time_limit=30)


def test_all_faults_come_at_once_with_their_lines(tmp_path):
    text = (
        "time_limt: 5\nworkers: 0\nalgorithm: magic\nlegacy_encoding: rot13\nformat: 2\nscan_seconds: inf\n"
    )
    with pytest.raises(InputError) as caught:
        config_from(tmp_path, text)
    assert [fault.line for fault in caught.value.faults] == [1, 2, 3, 4, 5, 6]
    assert "time_limit" in str(caught.value.faults[0])


def test_the_metrics_file_lies_relative_to_the_config(tmp_path):
    assert config_from(tmp_path, "metrics_file: fjsp.prom").metrics_file == tmp_path / "fjsp.prom"


def test_the_state_flag_beats_the_folder_from_systemd(monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", "first:second")
    assert (state_folder(Path("flag")), state_folder(None)) == (Path("flag"), Path("first"))
