"""`strict`, `job_count`, and which settings judge a file."""

import pytest

from fjsp_daemon.ledger import Ledger
from tests.support.shop_files import burst, drop, job_ids, jobs, ledger_of, rejection, restarted

TYPO = "jobs: [{id: A, due_date: 50, operations: [{machines: {M: 5}}]}]\n"


@pytest.mark.parametrize("texts", [(TYPO + "strict: true",), ("strict: true", TYPO)])
def test_a_strict_shop_refuses_an_unknown_key(texts):
    assert "unknown key 'due_date'" in str(rejection(*texts))


def test_strict_judges_its_burst_but_not_what_was_accepted():
    assert list(burst(Ledger(), orders=TYPO, plant="strict: true")[1]) == ["orders.yaml"]
    assert job_ids(restarted(ledger_of(TYPO, "strict: true"))) == ["A"]


def test_a_rejected_file_s_settings_judge_nothing():
    ledger, rejected = burst(Ledger(), orders=TYPO, plant="strict: true\nunit: weeks")
    assert (job_ids(ledger), list(rejected)) == (["A"], ["plant.yaml"])


@pytest.mark.parametrize("listed", ["", jobs("A"), jobs("A", "B", "C"), jobs("A") + "on_error: skip"])
def test_a_control_total_must_match(listed):
    assert str(rejection("job_count: 2\n" + listed)).startswith("1.yaml, line 1: job_count: it is 2")


def test_a_control_total_is_only_of_its_file():
    assert job_ids(drop(ledger_of("job_count: 1\n" + jobs("A")), "2.yaml", jobs("B", "C"))) == list("ABC")


@pytest.mark.parametrize(
    "text",
    [
        "strict: very",
        "on_error: ask",
        "withdrawal_limit: 50",
        "withdrawal_limit: 150%",
        "job_count: 1.5",
        "exported: 17",
        "snapshot: [machines]",
        "snapshot: {a: b}",
    ],
)
def test_a_bad_value_is_an_error_even_when_skipping(text):
    assert str(rejection("on_error: skip", text)).startswith(f"2.yaml, line 1: {text.partition(':')[0]}")


def test_a_key_that_only_resembles_a_guard_is_still_ignored():
    assert job_ids(ledger_of(jobs("A") + "exporter: [{name: MES}]")) == ["A"]
