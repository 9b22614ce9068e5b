import pytest

from fjsp_daemon.formats.fjs import shop as fjs
from fjsp_daemon.formats.yaml import parser
from fjsp_daemon.ledger import state_builder
from tests.support.shop_files import jobs, rejection, state_of

LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("jobs: " + "[" * 200_000, "nested deeper than the limit"),
        ("- " * 200_000, "nested deeper than the limit"),
        ("- machines: M\n" * 1_100_000, "limit of 1,000,000 operations"),
        (LAUGHS, "aliases expand to more than the limit"),
        (jobs("A" * 2000), "at most 1000 characters"),
        (jobs("A", time="1e13"), "too large"),
        ("timezone: UTC\n" + jobs("A", time="4000d"), "limit of 10 years"),
        (
            "jobs: [{id: A, quantity: 1e12, operations: [{machines: M, unit_duration: 1e12}]}]",
            "passes the limit",
        ),
        (jobs(*"ABC", time="1e12"), "end to end, passes the limit"),
        (
            "calendars: [{id: c, hours: {mon: 06:00-06:01}}]\nmachines: [{id: M, calendar: c}]\n"
            + jobs("A", time="300d"),
            "end to end, passes the limit of 5,000 years",
        ),
    ],
    ids=lambda value: value[:24],
)
def test_yaml_past_a_limit(text, words):
    assert words in str(rejection(text))


@pytest.mark.parametrize("header", ["999999999 5", "5 999999999"])
def test_a_huge_fjs_header_is_refused_before_anything_is_built(header):
    assert "passes the limit" in str(rejection(f"{header}\n1 1 1 1", suffix="fjs"))


@pytest.mark.parametrize(("limit", "count"), [("MAX_OPERATIONS", 2), ("MAX_MACHINES", 3), ("MAX_CHOICES", 6)])
def test_limits_hold_for_all_files_together_with_groups_written_out(monkeypatch, limit, count):
    files = (
        "machines: [{id: A, groups: g}, {id: B, groups: g}, {id: C, groups: g}]",
        jobs("1", machine="g"),
        jobs("2", machine="g"),
    )
    monkeypatch.setattr(state_builder, limit, count)
    assert len(state_of(*files).shop.jobs) == 2
    more = "machines: [{id: D}]\n" + jobs("3", machine="g")
    assert f"passes the limit of {count} " in str(rejection(*files, more))


@pytest.mark.parametrize("entry", ["- a: 1\n  b:\n  - 2\n", "- {a: 1, b: [2]}\n", '- {"a":1,"b":[2]}\n'])
def test_too_many_values_are_refused_before_they_are_parsed(monkeypatch, entry):
    """Each entry is six values. The first line would stop the parser."""
    monkeypatch.setattr(parser, "MAX_VALUES", 600)
    assert "not valid YAML" in str(rejection("@\n" + entry * 99))
    assert "limit of 600 values" in str(rejection("@\n" + entry * 101))


def test_the_count_of_values_is_limited(monkeypatch):
    monkeypatch.setattr(parser, "MAX_VALUES", 5)
    monkeypatch.setattr(fjs, "MAX_VALUES", 5)
    assert "limit of 5 values" in str(rejection(jobs("A")))
    assert "limit of 5 numbers" in str(rejection("1 1\n1 1 1 1", suffix="fjs"))
