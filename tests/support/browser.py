"""The system's Chromium. To use it, import `browser` and `page` in a conftest.py."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 60_000
WALL_SCREEN = {"width": 1920, "height": 1080}
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium():
    named = os.environ.get("FJSP_CHROMIUM")
    return next(filter(None, map(shutil.which, [named] if named else ["chromium", "chromium-browser"])), None)


def browser_missing(reason):
    (pytest.fail if os.environ.get("FJSP_REQUIRE_BROWSER") == "1" else pytest.skip)(reason)


@contextmanager
def launched(executable):
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable, args=FLAGS)
        try:
            yield chromium
        finally:
            chromium.close()


# For a module, not the session: Playwright's event loop must not be running under other tests.
@pytest.fixture(scope="module")
def browser():
    executable = find_chromium()
    if executable is None:
        browser_missing("no Chromium for the browser tests: install it, or name it in FJSP_CHROMIUM")
    expect.set_options(timeout=PATIENCE_MS)
    with launched(executable) as chromium:
        yield chromium


@pytest.fixture
def page(browser):
    """A wall screen in a zone that no test shop has. Whatever is left in `problems` fails the test.

    A window is slow to open, so the next test gets the same one, blank. A test that changes more than its
    address and size closes it.
    """
    page = browser.contexts[0].pages[0] if browser.contexts else _new_page(browser)
    page.set_viewport_size(WALL_SCREEN)
    page.problems, page.requests = [], []
    yield page
    if page.is_closed():
        page.context.close()
    else:
        page.goto("about:blank")
        page.mouse.move(0, 0)
    assert page.problems == []


def _new_page(browser):
    context = browser.new_context(viewport=WALL_SCREEN, timezone_id="America/St_Johns")
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    page.on("console", lambda message: message.type == "error" and page.problems.append(message.text))
    page.on("pageerror", lambda error: page.problems.append(str(error)))
    page.on("request", lambda request: page.requests.append(request.url))
    return page
