"""Debian's Chromium, and a page that may neither log an error nor reach outside."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.needs import program

DEADLINE_MS = 90_000
expect.set_options(timeout=DEADLINE_MS)


# Not for the session: while Playwright runs, no other test could start an event loop.
@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@contextmanager
def watched_page(browser, own, tolerated=(), **options):
    """`own` begins every address that it may ask for. `tolerated` are parts of expected errors."""
    errors, requests = [], []
    with browser.new_context(**options) as context:
        page = context.new_page()
        page.set_default_timeout(DEADLINE_MS)
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        yield page
    assert [error for error in errors if not any(part in error for part in tolerated)] == []
    assert [url for url in requests if not url.startswith((own, "data:", f"blob:{own}"))] == []


def until_drawn(page, within="body"):
    page.wait_for_function(
        """(within) => {
            const root = document.querySelector(within);
            return root.querySelector(".facts")
                && !root.querySelector(".plot:not([data-drawn]), [data-slot][aria-busy]");
        }""",
        arg=within,
    )


def painted_box(canvas):
    """The width and height of what is coloured, which leaves out the grey axes, and its pixels."""
    return canvas.evaluate(
        """(canvas) => {
            const { width, height } = canvas;
            const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
            let [left, right, top, bottom, pixels] = [width, 0, width, 0, 0];
            for (let n = 0; n < data.length; n += 4) {
                const channels = [data[n], data[n + 1], data[n + 2]];
                const grey = Math.max(...channels) - Math.min(...channels) < 35;
                if (grey || data[n + 3] < 255) continue;
                const [x, y] = [(n / 4) % width, Math.floor(n / 4 / width)];
                [left, right] = [Math.min(left, x), Math.max(right, x)];
                [top, bottom] = [Math.min(top, y), Math.max(bottom, y)];
                pixels++;
            }
            return [right - left, bottom - top, pixels];
        }"""
    )
