import json
import re
from dataclasses import replace

import pytest

from tests.support.shop_files import jobs, rejection, state_of, times

CLEAN = """
objective: flow_time
machines: [{id: A, groups: [g]}, {id: B}]
jobs:
  - {id: "1", weight: 1.5, operations: [{machines: {A: 1.5, B: 2.25}}, {machines: [g], unit_duration: 3}]}
  - {id: "2", operations: [{machines: {A: 1.5, B: 2.25}, interruptible: false, after: ["1"]}]}
"""
SAME_SHOP = {
    "letter case": CLEAN.replace("objective: flow_time", "Objective: FLOW_TIME")
    .replace("jobs", "JOBS")
    .replace("unit_duration", "UnitDuration")
    .replace("false", "No"),
    "decimal commas": CLEAN.replace(".", ","),
    "three decimal places": CLEAN.replace("1.5", "1,500").replace("2.25", "2,25"),
    "three decimal places and a unit": CLEAN.replace("A: 1.5", "A: '1,500 min'").replace(".", ","),
    "tabs that indent nothing": CLEAN.replace("jobs:", "jobs:\n\t# this week\n \t"),
    "a unit in the plural": CLEAN + "unit: Minutes",
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"'),
    "empty values": CLEAN.replace('{id: "2",', '{id: "2", due: , name: "", release: ~, family: NULL,')
    + "pins:",
    "lone values": CLEAN.replace("[g]", "g").replace('["1"]', "1"),
    "anchors": CLEAN.replace("{A: 1.5, B: 2.25}", "&t {A: 1.5, B: 9}", 1)
    .replace("{A: 1.5, B: 2.25}", "{<<: *t, B: 2.25}")
    .replace("&t {A: 1.5, B: 9}", "{<<: [&t {A: 1.5, B: 9}, {A: 7}], B: 2.25}"),
    "documents": "---" + CLEAN.replace('  - {id: "2"', '...\n---\n---\njobs:\n  - {id: "2"'),
    "no-break spaces": CLEAN.replace(" ", "\u00a0"),
    "a code fence": f"```yaml{CLEAN}```\n",
    "wide letters": CLEAN.replace("flow_time", "ｆｌｏｗ_ｔｉｍｅ"),
    "tags": CLEAN.replace('id: "1"', "id: !!str 1"),
}


@pytest.mark.parametrize("form", SAME_SHOP)
def test_a_file_as_it_comes_gives_the_clean_shop(form):
    assert SAME_SHOP[form] != CLEAN
    assert state_of(SAME_SHOP[form]) == state_of(CLEAN)


def test_ids_stay_as_typed():
    names = ["0010", "NO", "1.10", "null", "1e3", "14:00", "2026-02-30", "0x1F"]
    assert [job.id for job in state_of(jobs(*names)).shop.jobs] == names


def test_json_with_tabs_and_escaped_emoji():
    text = json.dumps({"jobs": [{"id": "rush 🔥", "operations": [{"machines": {"M": 5}}]}]}, indent="\t")
    assert times(state_of(text)) == {("rush 🔥", "1"): {"M": 5}}
    assert "with a tab" not in str(rejection(text.replace("rush", "\\q")))


@pytest.mark.parametrize("others", ["B: 7", "B: 2.5, C: '2,5'", "B: '1,000,000', C: '2,5'"])
def test_a_comma_stays_ambiguous_unless_the_files_other_numbers_settle_it(others):
    text = f"jobs: [{{id: '2,5', operations: [{{machines: {{A: '1,500', {others}}}}}]}}]"
    assert "'1,500' is ambiguous" in str(rejection(text))


def test_settling_a_comma_leaves_ids_alone():
    state = state_of("jobs: [{id: '1,500', operations: [{machines: {'2,500': '1,500', B: '0,250'}}]}]")
    assert times(state) == {("1,500", "1"): {"2,500": 1.5, "B": 0.25}}


def test_a_comma_between_numbered_machines_is_not_decimal():
    assert times(state_of("jobs: [{id: J, operations: [{machines: {1: 30,2: 4,5,3: 6}}]}]")) == {
        ("J", "1"): {"1": 30, "2": 4.5, "3": 6}
    }


def test_a_blank_time_takes_the_duration_or_rules_the_machine_out():
    state = state_of(
        "jobs: [{id: J, operations: [{machines: {A: , B: 2}, duration: 5}, {machines: {A: , B: 2}}]}]"
    )
    assert times(state) == {("J", "1"): {"A": 5, "B": 2}, ("J", "2"): {"B": 2}}
    assert "such as 'A', are not used" in state.warnings[0]


def test_extra_keys_give_one_warning_that_spots_typos():
    state = state_of(
        "written_by: MES\n" + CLEAN.replace("operations:", "customer: {a: b}, deu: 5, operations:")
    )
    assert replace(state, warnings=()) == state_of(CLEAN)
    assert state.warnings == (
        "1.yaml: unknown keys were ignored: 'deu' (line 6; did you mean 'due'?), "
        "'written_by' (line 1), 'customer' (line 6). Correct or remove them.",
    )


def test_all_faults_come_at_once_with_line_job_operation_and_mend():
    error = rejection("""
        machines:
          - id: LATHE-1
            calendar: nights
        jobs:
          - id: A
            due: 03/04/2026
            operations:
              - machines: {}
              - machines:
                  LATHE-1: -5
                  LATHE1: 5
                after: [B]
          - id: B
            weight: 1
            weight: 2
            operations:
              - {id: x, machines: [LATHE-1], duration: soon, after: [A]}
              - {id: x, machines: {LATHE-1: 1}}
          - id: C
        pins:
          - {job: C, operation: 1, start: 2026-03-02}
          - {job: A, operation: 7, start: 2026-03-02}
    """)
    expected = [
        (3, "machine 'LATHE-1', calendar: unknown calendar 'nights'"),
        (6, "job 'A', due: '03/04/2026' is ambiguous"),
        (8, "job 'A', operation 1: no machine is named"),
        (10, "job 'A', operation 2, machines, 'LATHE-1': '-5' is negative"),
        (11, "unknown machine 'LATHE1'. Did you mean 'LATHE-1'?"),
        (12, "cycle: 'A' waits for 'B' waits for 'A'"),
        (15, "duplicate key 'weight': it is also given on line 14"),
        (17, "job 'B', operation 'x', duration: 'soon' is not a duration"),
        (18, "job 'B', operation 'x': duplicate id: it is also given on line 17"),
        (19, "job 'C': 'operations' is missing"),
        (22, "unknown operation '7'"),
    ]
    assert len(error.faults) == len(expected), str(error)
    for fault, (line, words) in zip(error.faults, expected, strict=True):
        assert (fault.file, fault.line) == ("1.yaml", line)
        assert words in str(fault)
        assert fault.mend
    assert not error.retryable


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("jobs:\n\t- id: A", "line 2: this line is indented with a tab"),
        ("a: 1\njobs: [{id: A,\n", "line 2: this is not valid YAML.*cut off"),
        ("a: 1\nb: \x07", "line 2: .*control character"),
        ("- id: A", "line 1: the file holds a list"),
        ("services: {web: 1}", "not a shop file.*'services'"),
        ("format: 1\njbos: [{id: A}]", "line 2: unknown key 'jbos'. Did you mean 'jobs'"),
        ("jobs: [{id: A, opertions: [{machines: {M: 1}}]}]", "Did you mean 'operations'"),
        ("unit: hour\nUnit: minute", "line 2: duplicate key 'Unit'"),
        ("format: 2", "reads format 1, not '2'"),
        ("unit: days", "'days' is not allowed here. Write 'second', 'minute' or 'hour'"),
        ("jobs: [A]", "keys with values are needed"),
        ("jobs: *nowhere", "has no complete anchor"),
        ("jobs: &loop [*loop]", "has no complete anchor"),
        ("{[a]: b}", "where a key should"),
        ("<<: text", "only mappings can be merged"),
        ("jobs: [{id: A, operations: [{machines: {M:5, N: 6}}]}]", "no space after its colon. Write M: 5"),
        (jobs("A", "A"), "job 'A': duplicate id"),
        ("jobs: [{id: A, operations: []}]", "it has no operations"),
        ("jobs: [{id: A, operations: [{machines: [M]}]}]", "no time is given"),
        ("jobs: [{id: A, operations: [{machines: {M: 1}, duration: 2}]}]", "both a duration and a time"),
        ("jobs: [{id: A, operations: [{machines: {M: 1}, after: A}]}]", "cycle: 'A' waits for 'A'"),
        (jobs("A") + "pins: [{job: A, operation: 1}]", "fixes nothing"),
        (
            jobs("A") + "progress: [{job: A, operation: 1, status: done, start: 5, end: 4}]",
            "ends before it starts",
        ),
        (jobs("A") + "downtime: [{machine: M, from: 5, to: 4}]", "ends before it begins"),
        (jobs("A") + "downtime: [{machine: M, from: 5}, {machine: M, from: 5.0}]", "duplicate entry"),
        ("machines: [{id: A}, {id: B, groups: [A]}]", "both a group and a machine"),
        ("timezone: UTC\nnow: 5", "line 2: now: '5' is a plain number, but the shop is dated"),
        ("calendars: [{id: c, hours: {mon-fry: 6-14}}]", "does not name days"),
    ],
)
def test_rejections(text, message):
    assert re.search(message, str(rejection(text)))
