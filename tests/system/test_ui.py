import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from fleet import free_port, service
from kills import SOJOURN
from plants import deliver, events, sojourn
from sojourn.refresh.run import all_stages
from sojourn_pipelines.definitions import build_defs

pytestmark = pytest.mark.browser


def test_the_ui_shows_the_graph_its_checks_and_the_command_lines_run(station, tmp_path):
    deliver(station, "second", events()[80:])
    assert sojourn("run", station).returncode == 0
    port = free_port()
    command = [*SOJOURN, "ui", str(tmp_path), "--port", str(port)]
    with service(command, tmp_path / "ui.log", "The UI is at", env=os.environ), sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 3200, "height": 2400})
        home, errors, outside = f"http://127.0.0.1:{port}", [], []
        page.on("pageerror", lambda error: errors.append(error.message))
        page.route(
            lambda url: not url.startswith(home),
            lambda route: (outside.append(route.request.url), route.abort()),
        )
        expect.set_options(timeout=90_000)

        page.goto(f"{home}/asset-groups")
        expect(page.locator("foreignObject").get_by_text("7_publishing").first).to_be_visible()
        for spec in build_defs(tmp_path).resolve_all_asset_specs():
            expect(page.locator("foreignObject").get_by_text(spec.group_name).first).to_be_visible()
        page.goto(f"{home}/locations/sojourn_pipelines.definitions/asset-groups/1_ingestion")
        for name in ("logs_folder", "raw_logs", "sojourns", "transition_counts"):
            expect(page.locator("foreignObject").get_by_text(name).first).to_be_visible()
        page.goto(f"{home}/assets")
        for name in all_stages():
            expect(page.get_by_text(name[-9:]).first).to_be_visible()  # a long name is cut in the middle
        page.goto(f"{home}/assets/raw_logs?view=checks")
        expect(page.get_by_text("rows_are_valid").first).to_be_visible()
        page.goto(f"{home}/runs")
        expect(page.get_by_text("Success", exact=True).first).to_be_visible()
        expect(page.get_by_text("station").first).to_be_visible()
        assert (errors, outside) == ([], [])
