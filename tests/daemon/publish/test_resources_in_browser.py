"""What the report shows of resources, places, names and extra fields."""

import re

import pytest
from playwright.sync_api import expect

from fjsp_daemon.plan import Change, SetupTime
from fjsp_daemon.publish.tables import jobs_table
from fjsp_daemon.shop_state import OperationDetails
from tests.daemon.publish.test_report_in_browser import MARKUP, open_report
from tests.support.chart import axis_labels, bar_boxes, drawn, point_at, visible_jobs
from tests.support.plans import machine, plan_of, resource, row, segments, small_plan, tick
from tests.support.replanned_shop import ReplannedShop


def staffed_plan(ann="ANN", text="Turn"):
    """BOB sets up M from 10 to 25, which then waits for the operator until 45."""
    people = {"resources": (ann,), "setup_resources": ("BOB",)}
    details = {"1": OperationDetails(name=text, quantity=38, extra={"drawing": text})}
    return plan_of(
        row("B", "1", "N", 10, 45, setup=0, **people),
        row("A", "1", "M", 45, 80, setup=10, **people),
        row("C", "1", "BENCH", 0, 40, place=2),
        row("D", "1", "BENCH", 20, 60, place=0),
        jobs={"A": {"due": 0, "extra": {text: "ACME"}, "details": details}},
        machines=[*(machine(name, setup_needs=("BOB",)) for name in "MN"), machine("BENCH", capacity=3)],
        resources=(resource(ann, name=text, down=[(60, 70, text)]), resource("BOB")),
        setup_times=(SetupTime(job="A", operation="1", ticks=tick(15)),),
        changes=(
            Change(
                kind="moved", job="A", operation="1", before=row("A", "1", "M", 45, 80, resources=("CY",))
            ),
        ),
    )


def test_each_place_and_resource_has_its_lane_and_a_setup_is_on_the_setters(page, tmp_path):
    open_report(page, tmp_path, staffed_plan())
    lanes, marks, boxes = dict(axis_labels(page, "y")), dict(axis_labels(page, "x")), bar_boxes(page)
    assert list(lanes) == ["N", "M", "BENCH (1/3)", "BENCH (2/3)", "BENCH (3/3)", "ANN · Turn", "BOB"]
    minute = (marks["20"] - marks["10"]) / 10
    for bar, lane, times in (
        (("A", "1", "BOB"), "BOB", (10, 25)),
        (("A", "1", "ANN"), "ANN · Turn", (45, 80)),
        (("C", "1"), "BENCH (3/3)", (0, 40)),
    ):
        box = boxes[bar]
        assert box["top"] < lanes[lane] < box["bottom"]
        assert [(box[edge] - marks["0"]) / minute for edge in ("left", "right")] == pytest.approx(
            times, abs=0.5
        )
    assert {"ready", "setting", "pauses for others"} <= drawn(page)
    point_at(page, "A", "1")
    for fact in ("Setup15 min from 10", "Set up byBOB", "25 min, paused for 10 min", "Quantity38", "ACME"):
        expect(page.get_by_role("tooltip")).to_contain_text(fact)

    page.get_by_role("button", name="By resource").click()
    assert [text for text, _ in axis_labels(page, "y")] == ["ANN · Turn", "BOB"]
    page.get_by_role("searchbox").fill("acme")
    expect(page.locator("#chart-note")).to_have_text("1 operation found")
    assert visible_jobs(page) == {"A"}


def test_each_person_has_a_list_and_a_printed_page(page, tmp_path):
    open_report(page, tmp_path, staffed_plan(), "#resource=BOB")
    expect(page.locator("td[data-label=Machine]")).to_have_text(["N", "M"])
    expect(page.locator("td[data-label=Task]")).to_have_text(["Set up"] * 2)
    expect(page.locator("td[data-label=End]")).to_have_text(["10", "25"])
    page.get_by_role("link", name="All resources").click()
    expect(page.locator(".dispatch").first).to_contain_text("Away 60 – 70: Turn")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 2
    page.locator(".chips").get_by_role("link", name="M", exact=True).click()
    expect(page.locator("td[data-label='Setup from']")).to_have_text("10 to 25 by BOB")
    expect(page.locator("td[data-label=With]")).to_have_text("ANN Turn")

    for tab, text in (
        ("Why late", "Waiting behind B with ANN Turn20 min"),
        ("What changed", "CY → ANN"),
        ("Bottleneck", "ANN Turn bottleneck"),
    ):
        page.get_by_role("link", name=tab).click()
        expect(page.locator("main")).to_contain_text(text)


def test_each_person_has_only_their_part_of_work_that_is_handed_over(page, tmp_path):
    parts = segments((10, 30, "ANN", "DIE"), (30, 40, "BOB", "DIE"), (60, 80, "BOB", "DIE"))
    was = row(
        "A",
        "1",
        "M",
        10,
        60,
        resources=("ANN", "DIE"),
        segments=segments((10, 30, "ANN", "DIE"), (30, 60, "CY", "DIE")),
    )
    plan = plan_of(
        row(
            "A", "1", "M", 10, 80, setup=0, resources=("ANN", "DIE"), setup_resources=("SAM",), segments=parts
        ),
        jobs={"A": {"due": tick(70)}},
        machines=[machine("M", setup_needs=("SAM",), down=[(40, 60, "belt")])],
        resources=(
            *(resource(name, kind="operator") for name in ("ANN", "BOB", "SAM")),
            resource("DIE", kind="tool"),
        ),
        changes=(Change(kind="moved", job="A", operation="1", before=was),),
    )
    open_report(page, tmp_path, plan)
    assert {"handovers", "threads"} <= drawn(page)
    point_at(page, "A", "1")
    expect(page.get_by_role("tooltip")).to_contain_text("ANN, DIE: 10 – 30BOB, DIE: 30 – 40BOB, DIE: 60 – 80")

    page.get_by_role("link", name="Dispatch lists").first.click()
    for name, columns in {
        "M": {"With": ["ANN, DIEBOB from 30BOB from 60"]},
        "ANN": {"Start": ["10"], "End": ["30"], "Hand-over": ["Hand over to BOB"]},
        "BOB": {
            "Start": ["30", "60"],
            "Hand-over": ["Take over from ANNLeave it unfinishedIt goes on at 60", "Resume"],
        },
        "DIE": {"Setup from": ["0 by SAM"], "End": ["80"]},
    }.items():
        page.locator(".chips").get_by_role("link", name=name, exact=True).click()
        for column, cells in columns.items():
            expect(page.locator(f"td[data-label='{column}']")).to_have_text(cells)
    page.get_by_role("link", name="Why late").click()
    expect(page.locator(".cause")).to_have_text("M is down 40 – 60 (belt).")
    page.get_by_role("link", name="What changed").click()
    expect(page.locator("td[data-label=Change]")).to_have_text("hand-over: CY → BOB")
    expect(page.locator("td[data-label=Now]")).to_contain_text("with ANN, DIE, then BOB")


@pytest.mark.parametrize(
    ("capacity", "label"), [(300, "up to 200 of 300 at once"), (None, "up to 200 at once")]
)
def test_many_places_become_one_row_that_opens_on_a_click(page, tmp_path, capacity, label):
    rows = [row(f"J{n}", "1", "BENCH", n, n + 200) for n in range(250)]
    open_report(page, tmp_path, plan_of(*rows, machines=[machine("BENCH", capacity=capacity)]), "#zoom=all")
    assert [text for text, _ in axis_labels(page, "y")] == ["BENCH"]
    expect(page.locator("#gantt")).to_contain_text(label)
    area = page.locator(".nsewdrag").bounding_box()
    page.mouse.move(area["x"] + area["width"] / 2, area["y"] + area["height"] / 2)
    expect(page.get_by_role("tooltip")).to_contain_text("at once")
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("#chart-pager")).to_contain_text("1–50 of 200")
    page.get_by_role("link", name="Back to all rows").click()
    page.get_by_role("searchbox").fill("J249")
    expect(page.locator("#chart-note")).to_have_text("1 operation found")
    assert set(bar_boxes(page)) == {("J249", "1")}


def test_markup_in_resources_names_and_extra_fields_shows_literally(page, tmp_path):
    open_report(page, tmp_path, staffed_plan(ann="<i>A</i>", text=MARKUP))
    assert axis_labels(page, "y")[-2][0] == "<i>A</i>"
    point_at(page, "A", "1")
    expect(page.get_by_role("tooltip")).to_contain_text(f"{MARKUP}ACMEdrawing{MARKUP}")
    for tab in ("dispatch", "late", "changes", "bottleneck"):
        page.locator(f"#tabs a[href*='tab={tab}']").click()
        expect(page.locator(f"#{tab}-panel")).to_contain_text(MARKUP)
        assert page.locator("img, b").count() == 0


def test_a_shop_without_resources_shows_nothing_of_them(page, tmp_path):
    open_report(page, tmp_path, small_plan())
    for tab in ("Chart", "Dispatch lists", "Why late", "Bottleneck"):
        page.locator("#tabs").get_by_role("link", name=tab).click()
        shown = page.locator("main").inner_text()
        assert not re.search(r"[Rr]esource|With|Task|Place|at once|Set up|lanes", shown)


def test_by_job_parallel_branches_do_not_hide_each_other(page, tmp_path):
    rows = row("A", "body", "M", 0, 30), row("A", "lid", "N", 10, 20), row("A", "weld", "O", 30, 40)
    steps = {("A", "lid"): {"follows": ()}, ("A", "weld"): {"follows": ("body", "lid")}}
    open_report(page, tmp_path, plan_of(*rows, steps=steps, jobs={"A": {"due": tick(35)}}), "#by=job")
    boxes = bar_boxes(page)
    assert boxes["A", "body"]["bottom"] == boxes["A", "weld"]["bottom"] < boxes["A", "lid"]["top"]
    page.get_by_role("link", name="Dispatch lists").first.click()
    expect(page.locator("td[data-label='Then to']")).to_have_text(["O", "O", "–"])
    page.get_by_role("link", name="Why late").click()
    expect(page.locator(".late-job")).to_contain_text("The branch that decides its end: body → weld")


def test_the_rest_of_paused_work_shows_its_own_pieces_and_the_job_its_first_start(page, tmp_path):
    plan = ReplannedShop(
        "now: 400\njobs: [{id: A, quantity: 100, operations: [{machines: [M], unit_duration: 3}]}]",
        "progress: [{job: A, operation: 1, status: paused, machine: M, start: 60, quantity_done: 70}]",
    ).plan
    open_report(page, tmp_path, plan, "#tab=dispatch")
    expect(page.locator("#dispatch-panel")).to_contain_text("30 of 100")
    assert jobs_table(plan).rows[0][:3] == ("A", 60, 490)
