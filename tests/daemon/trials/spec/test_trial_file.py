import pytest

from fjsp_daemon.errors import InputError
from fjsp_daemon.trials.loading import load_trial, read_trial_file
from tests.support.trials import ROOT, TWO_JOBS, make_trial, simulate, write_trial


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("replicatons: 3", "Did you mean 'replications'?"),
        ("replications: 0", "greater than or equal to 1"),
        ("format: 2", "format"),
        ("baseline: wram", "Did you mean 'warm'?"),
        ("search: {algorithm: magic}", "no algorithm 'magic'"),
        ("horizon: soon", "not a duration"),
        ("disturbances: {breakdowns: {mtbf: 5}}", "needs 'mttr'"),
        ("disturbances: {breakdowns: {mtbf: 0, mttr: 1}}", "no time at all"),
        (
            "disturbances: {breakdowns: {mtbf: 0.001, mttr: 0.001, machines: [M1]}}\nhorizon: 1d",
            "the limit is",
        ),
        ("disturbances: {breakdowns: {machine: M7, at: 1, duration: 2}}", "no machine 'M7'"),
        ("disturbances: {breakdowns: {machine: M1, at: 2026-03-02, duration: 2}}", "plain numbers"),
        ("disturbances: {arrivals: {at: 1, id: A}}", "already is a job 'A'"),
        ("disturbances: {arrivals: {at: 1, file: shop.yaml}}", "must add new jobs"),
        ("disturbances: {cancellations: {job: Z, at: 1}}", "no job 'Z'"),
        ("disturbances: {cancellations: {probability: 120%}}", "above 100%"),
        ("disturbances: {arrivals: {at: 5, id: C}, cancellations: {job: C, at: 1}}", "has not arrived"),
        ("disturbances: {durations: {job: A, operation: 9, factor: 2}}", "no operation '9'"),
        ("disturbances: {durations: {factor: 0}}", "greater than 0"),
    ],
)
def test_a_fault_names_its_file_line_and_cause(tmp_path, line, words):
    with pytest.raises(InputError) as caught:
        make_trial(tmp_path, f"policies: [warm]\n{line}")
    assert str(caught.value).startswith(f"{tmp_path / 'trial.yaml'}, line 2: ")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("policies", "words"),
    [
        ("[warm, warm]", "two are called 'warm'"),
        ("[tepid]", "'tepid' is not allowed"),
        ("[{type: spt, iterations: 5}]", "takes no 'iterations'"),
        ("[{type: right-shift, freeze: 5}]", "takes no 'freeze'"),
        ("[]", "policies"),
    ],
)
def test_a_bad_policy_is_refused(tmp_path, policies, words):
    with pytest.raises(InputError, match=words):
        make_trial(tmp_path, f"policies: {policies}")


def test_faults_of_the_shops_name_their_own_files_all_at_once(tmp_path):
    with pytest.raises(InputError) as caught:
        make_trial(
            tmp_path, "policies: warm\nshops: [shop.yaml, gone.fjs]", TWO_JOBS.replace("M1: 6", "M1: -6")
        )
    places = [(fault.file, fault.line) for fault in caught.value.faults]
    assert places == [(str(tmp_path / "shop.yaml"), 4), (str(tmp_path / "gone.fjs"), None)]


def test_a_dated_shop_needs_a_start_that_is_not_the_real_clock(tmp_path):
    dated = "timezone: Asia/Tokyo\njobs: [{id: A, operations: [{machines: {M1: 5}}]}]"
    with pytest.raises(InputError, match="Add 'start'"):
        make_trial(tmp_path, "policies: spt", dated)
    trial = make_trial(tmp_path, "policies: spt\nshops: {files: shop.yaml, start: 2026-03-02 06:00}", dated)
    plan = simulate(trial.runs[0])[1][0].plan
    assert plan.timescale.text(plan.now) == "2026-03-02T06:00:00+09:00"


@pytest.mark.parametrize(
    "text",
    [
        "policies: {type: warm, freeze: 9999w}",
        "policies: spt\ndisturbances: {breakdowns: {machine: M1, at: 1, duration: 9999w}}",
    ],
)
def test_a_length_that_no_date_could_hold_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="more than 10 years"):
        make_trial(
            tmp_path, text, "now: 2026-03-02 06:00\njobs: [{id: A, operations: [{machines: {M1: 5}}]}]"
        )


def test_a_policy_takes_what_it_does_not_say_from_the_trial(tmp_path):
    text = "search: {iterations: 7, algorithm: glvssa}\npolicies: [warm, {type: cold, time_limit: 0.5}]"
    warm, cold = make_trial(tmp_path, text).policies
    assert (warm.search.iterations, warm.search.time_limit, warm.stability) == (7, None, None)
    assert (cold.search.iterations, cold.search.time_limit, cold.stability) == (None, 0.5, "off")
    assert (cold.search.algorithm, cold.search.workers) == ("glvssa", 1)


def test_a_due_factor_gives_an_fjs_shop_due_dates(tmp_path):
    (tmp_path / "two.fjs").write_text("2 1\n1 1 1 4\n1 1 1 6\n")
    trial = make_trial(tmp_path, "policies: edd\nshops: {files: two.fjs, due_factor: 1.5}")
    assert trial.shops[0].timeline.horizon == 10_000
    assert simulate(trial.runs[0])[0].weighted_tardiness == 10 - 9


def test_a_trial_file_reads_the_same_however_it_was_saved(tmp_path):
    clean = make_trial(tmp_path, "policies: [right-shift]\ndisturbances: {durations: {factor: 1.5}}")
    path = write_trial(tmp_path, "")
    saved = (
        "Policies: Right_Shift\r\nSHOPS: shop.yaml\r\nDisturbances:\r\n  durations:\r\n    Factor: 1,5\r\n"
    )
    path.write_bytes(saved.encode("utf-16"))
    assert load_trial(read_trial_file(path)) == clean


def test_the_example_compares_the_three_main_policies():
    trial = load_trial(read_trial_file(ROOT / "examples" / "trial.yaml"))
    assert {"right-shift", "cold", "warm"} <= {policy.type for policy in trial.policies}
    assert trial.warnings == ()
