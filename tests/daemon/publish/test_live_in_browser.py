"""A page left open on a wall screen."""

import threading
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from fjsp_daemon.publish import Outbox
from tests.support.chart import bar_boxes, shown_range, visible_jobs
from tests.support.plans import night_plan, plan_of, row, small_plan, tick

NEXT_PLAN = plan_of(row("B", "1", "MILL", 30, 50), row("RUSH", "1", "MILL", 50, 60), revision=3, now=tick(30))


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def send_head(self):
        return self.send_error(503) if self.server.away else super().send_head()


@contextmanager
def serving(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=folder)) as server:
        server.away, server.url = False, f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture
def outbox(tmp_path):
    return Outbox(tmp_path)


@pytest.mark.parametrize("served", [False, True], ids=["from a file", "from a server"])
def test_a_new_plan_and_a_rejection_are_picked_up_in_place(page, outbox, served):
    outbox.publish_plan(small_plan(), {})
    with serving(outbox.root) as server:
        address = f"{server.url if served else outbox.root.as_uri()}/main/gantt.html"
        page.goto(address)
        page.get_by_role("button", name="Zoom in").click()
        page.get_by_role("searchbox").fill("B")
        expect(page.locator("#chart-note")).to_have_text("2 operations found")
        zoom = shown_range(page)
        page.evaluate("window.neverReloaded = true")

        outbox.publish_plan(NEXT_PLAN, {})
        expect(page.locator("#head")).to_contain_text("Revision 3")
        assert set(bar_boxes(page)) == {("B", "1"), ("RUSH", "1")}
        assert (shown_range(page), visible_jobs(page)) == (zoom, {"B"})

        outbox.publish_rejections("main", {"bad.yaml": "bad.yaml, line 2: cut off."}, NEXT_PLAN)
        expect(page.get_by_role("alert")).to_contain_text("line 2: cut off")
        assert page.evaluate("window.neverReloaded")
        assert {url.split("?")[0] for url in page.requests} == {address}
        page.goto("about:blank")  # Before its server goes.


def test_the_plan_stays_up_while_the_server_is_away(page, outbox):
    outbox.publish_plan(small_plan(), {})
    with serving(outbox.root) as server:
        page.goto(f"{server.url}/main/gantt.html")
        server.away = True
        expect(page.locator("#offline")).to_be_visible()
        assert len(bar_boxes(page)) == 6
        outbox.publish_plan(NEXT_PLAN, {})
        server.away = False
        expect(page.locator("#head")).to_contain_text("Revision 3")
        expect(page.locator("#offline")).to_be_hidden()
        page.goto("about:blank")  # Before its server goes.
    page.problems[:] = [problem for problem in page.problems if "503" not in problem]


def test_the_index_and_a_shop_with_only_rejections_move_on_by_themselves(page, outbox):
    outbox.publish_index()
    page.goto((outbox.root / "index.html").as_uri())
    outbox.publish_rejections("main", {"bad.yaml": "bad.yaml, line 2: cut off."}, None)
    page.get_by_role("link", name="main").click()
    expect(page.get_by_role("listitem")).to_have_text("bad.yaml, line 2: cut off.")
    outbox.publish_plan(plan_of(), {})
    expect(page.locator("#glance")).to_contain_text("There are no machines")


def test_on_the_real_clock_the_now_line_and_the_next_job_move_on(page, outbox):
    plan = night_plan("2026-03-02T06:00+01:00", "2026-03-02T08:00+01:00", "2026-03-02T12:00+01:00")
    outbox.publish_plan(replace(plan, planned_at=plan.now + 10), {})
    page.clock.set_fixed_time(plan.now + 3 * 3600)
    page.goto((outbox.root / "main" / "gantt.html").as_uri())
    expect(page.locator("#gantt .annotation")).to_have_text("Now 09:00")
    expect(page.locator("#glance .job")).to_have_text("N1")
    page.close()  # Its clock stays set.
