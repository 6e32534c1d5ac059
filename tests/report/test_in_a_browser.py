import shutil

import pytest

from editions import ODD_NAMES, having, many_states, oddly_named, terminal
from outlook_rows import action_rows, unit_rows, what_if_row
from sojourn.report.page import render

pytestmark = pytest.mark.browser

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
CUT_OFF = """[...document.querySelectorAll("svg text")].filter(text => {
    const own = text.getBoundingClientRect(), frame = text.closest("svg").getBoundingClientRect();
    return own.width && (own.left < frame.left - 2 || own.right > frame.right + 2);
}).map(text => text.textContent)"""


def with_an_outlook(edition):
    """Of made-up rows, with awkward names."""
    return having(
        edition,
        outlook=[
            row for name in ODD_NAMES for row in unit_rows(0.1, 0.001, unit=name, down=name, permitted=0.2)
        ],
        outlook_actions=[row for name in ODD_NAMES for row in action_rows(name, 0.01, unit=name)],
        what_if=[what_if_row(name, "unavailability", 0.01, 0.02, 0.001) for name in ODD_NAMES],
    )


def test_the_report_opens_with_no_error_request_or_overflow(tmp_path):
    from playwright.sync_api import sync_playwright

    problems, requests, files = [], [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET).new_page()
        page.on("pageerror", problems.append)
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        for number, edition in enumerate([with_an_outlook(terminal()), oddly_named(), many_states(40)]):
            path = tmp_path / f"{number}.html"
            path.write_text(render(edition), encoding="utf-8")
            files.append(path.as_uri())
            page.emulate_media(media="screen")
            page.goto(path.as_uri())
            assert not page.locator("svg.graph").is_visible()
            page.emulate_media(media="print")
            assert page.locator("svg.graph").is_visible()
            page.emulate_media(media="screen")
            page.evaluate("location.hash = 'operation'")
            page.locator("svg.graph").wait_for()
            page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
            for width, media in ((1280, "screen"), (390, "screen"), (700, "print")):
                page.set_viewport_size({"width": width, "height": 800})
                page.emulate_media(media=media)
                assert page.evaluate("document.documentElement.scrollWidth") <= width, (number, width)
                assert page.evaluate(CUT_OFF) == [], (number, width)
    assert problems == []
    assert requests == files
