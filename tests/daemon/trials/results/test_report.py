"""report.html in a real browser."""

import json

import pytest
from playwright.sync_api import expect

from fjsp_daemon.trials.execution.runs import perform
from fjsp_daemon.trials.results.outcomes import Failure
from fjsp_daemon.trials.results.report.page import report_html
from tests.support.trials import TWO_JOBS, make_trial, released_trial

MARKUP = "</script><b>x</b> & %{y}"
SHOP = TWO_JOBS.replace("{M1: 6}", "{M1: 6, M3: 11}").replace("id: B", f"id: {json.dumps(MARKUP)}")
TRIAL = f"""
title: {json.dumps(MARKUP)}
shops: [shop.yaml, {{name: other, files: shop.yaml, disturbances: {{durations: {{spread: 20%}}}}}}]
replications: 3
policies: [right-shift, {{type: warm, name: {json.dumps(MARKUP)}}}]
disturbances: {{breakdowns: {{machine: M1, at: 2, duration: 5, announced: true}}}}
"""


def show(page, folder, trial, outcomes):
    (folder / "report.html").write_bytes(report_html(trial, outcomes))
    page.goto((folder / "report.html").as_uri())


def bars(page):
    """The job, start and end of each bar, by start."""
    work = page.evaluate("""() => {
        const traces = document.getElementById("gantt").data;
        const { customdata, base, x } = traces.find(({ name }) => name === "work");
        return customdata.map(([job], bar) => [job, base[bar] / 1000, (base[bar] + x[bar]) / 1000]);
    }""")
    return sorted(map(tuple, work), key=lambda bar: bar[1:])


def test_the_report_compares_steps_through_a_run_and_keeps_text_as_text(page, tmp_path):
    trial = make_trial(tmp_path, TRIAL, SHOP)
    outcomes = {run.number: perform(run) for run in trial.runs}
    show(page, tmp_path, trial, outcomes)

    # By hand, the weighted tardiness is 15 under right-shift and 13 with the move to M3.
    expect(page.locator("h1")).to_have_text(MARKUP)
    expect(page.locator("#conclusions")).to_contain_text(
        f"{MARKUP}: 13.3% lower weighted tardiness than right-shift"
    )
    expect(page.locator("#pair-table td")).to_have_text(
        [MARKUP, "−2.0", "−2.0 to −2.0", "3 / 0 / 0", "Lower"]
    )
    expect(page.locator("#trade-chart .legendtext")).to_have_text(["right-shift", MARKUP])
    points = page.evaluate(
        "document.getElementById('trade-chart').data.slice(1).map(({x, y}) => [x[0], y[0]])"
    )
    assert points == [[0, 15], [1, 13]]
    page.select_option("#baseline", label=MARKUP)
    expect(page.locator("#pair-table td").last).to_have_text("Higher")

    expect(page.locator("#caption")).to_contain_text("The first plan")
    assert bars(page) == [("A", 0, 4), ("A", 4, 7), (MARKUP, 4, 10)]
    page.click("#forward")
    expect(page.locator("#caption")).to_contain_text("M1 breaks down")
    expect(page.locator("#caption")).to_contain_text("1 moved to another machine or resource, 1 shifted")
    assert bars(page) == [("A", 0, 9), (MARKUP, 2, 13), ("A", 9, 12)]
    page.select_option("#step-policy", label="right-shift")
    expect(page.locator("#caption")).to_contain_text("0 moved to another machine or resource, 2 shifted")
    page.click("#forward")
    expect(page.locator("#caption")).to_contain_text("As executed")
    assert bars(page) == [("A", 0, 9), ("A", 9, 12), (MARKUP, 9, 15)]

    page.select_option("#shop", label="other")
    others = [outcomes[run.number] for run in trial.runs[2::4]]
    mean = page.evaluate("document.getElementById('trade-chart').data[1].y[0]")
    assert mean == pytest.approx(sum(one.measures.weighted_tardiness for one in others) / 3)
    assert page.locator("b").count() == 0
    assert page.requests == [(tmp_path / "report.html").as_uri()]


def test_a_report_without_one_good_run_says_why(page, tmp_path):
    show(page, tmp_path, make_trial(tmp_path, TRIAL, SHOP), {1: Failure(MARKUP)})
    expect(page.locator("#failures")).to_contain_text("11 runs to go")
    expect(page.locator("#failures li")).to_contain_text(MARKUP)
    expect(page.locator("#overview")).to_be_hidden()


def test_the_report_steps_through_a_run_stored_in_format_1(page, tmp_path):
    trial, _, outcomes = released_trial(tmp_path)
    show(page, tmp_path, trial, outcomes)
    expect(page.locator("#caption")).to_contain_text("The first plan")
    page.click("#forward")
    expect(page.locator("#caption")).to_contain_text("M1 breaks down")
