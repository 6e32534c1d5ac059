"""The index of a folder of studies."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from urllib.parse import unquote

import dagster as dg
import numpy as np
import pytest

from editions import Page
from outlook_rows import outlooks_of, unit_rows
from plants import edit, make_study
from sojourn.findings import Finding
from sojourn.refresh import index, last_run
from sojourn.report.index import Entry, over_period, render_index
from sojourn.report.outlook import Risk
from sojourn.store.layout import Store
from sojourn_pipelines.definitions import build_defs
from sojourn_pipelines.indexing import keep_indexes


def read(folder):
    return Page((folder / "index.html").read_text())


def entry(name, rows, errors=0, **more):
    return Entry(name, "x", {"errors": errors, "warnings": 0}, outlooks_of(rows), **more)


def test_plants_are_ranked_over_one_period_and_the_doubtful_are_never_safe():
    entries = [
        entry("weekly", unit_rows(0.1, permitted=0.9)),
        entry("held", unit_rows(0.05, permitted=0.9), errors=1),
        entry("daily", unit_rows(0.02, period=24)[:1]),
        entry("stale", unit_rows(0.001, permitted=0.9), doubts=["stale records"]),
        entry("down", unit_rows(1), doubts=["last run failed"]),
    ]
    page = Page(render_index("plants", entries, date(2026, 3, 14)))
    assert [row[:2] for row in page.rows("ranked")] == [
        ["down", "down now"],
        ["daily", f"about {1 - 0.98**7:.1%} from other periods"],
        ["weekly", "10.0%"],
        ["held", "5.0%"],
    ]
    assert page.text().count("within the limit") == 1
    assert page.rows("not-known")[0][1].startswith("stale records")
    assert page.rows("not-known")[0][2] == "4 Mar 2026, 05:0010 days old"


def test_another_period_is_exact_for_a_constant_rate_and_never_beyond_its_neighbours():
    rng = np.random.default_rng(3)
    for _ in range(100):
        periods, rate = np.sort(rng.uniform(1, 100, 3)), rng.uniform(0, 0.05)
        steady, uneven = (
            [Risk(period, "hour", each, None, "exact") for period, each in zip(periods, chances, strict=True)]
            for chances in (1 - np.exp(-rate * periods), np.sort(rng.random(3)))
        )
        for wanted in steady:
            found, estimated = over_period([each for each in steady if each != wanted], wanted)
            assert estimated and found.probability == pytest.approx(wanted.probability)
        between = over_period(uneven[::2], uneven[1])[0].probability
        assert uneven[0].probability <= between <= uneven[2].probability


def test_a_run_of_the_folder_writes_it_and_a_run_of_one_study_only_renews_it(station, command):
    folder = station.parent
    command("run", station)
    assert not list(folder.glob("*index*"))
    assert f"Index:   {folder / 'index.html'}" in command("run", folder).out
    assert read(folder).rows("ranked")[0][0] == "Made-up pump station station"
    edit(station, "format: 1", "format: 0")
    command("run", station, code=2)
    assert "last run failed" in read(folder).text("not-known")
    edit(station, "format: 0", "format: 1")
    command("run", station)
    assert read(folder).element("not-known") is None


def test_a_users_own_file_is_kept_and_fails_no_run(station, command):
    (station.parent / "index.html").write_text("mine")
    assert "index.html was not written" in command("run", station.parent).err
    assert (station.parent / "index.html").read_text() == "mine"


def test_odd_broken_stale_and_killed_studies_are_listed_by_writers_at_once(station, monkeypatch):
    folder = station.parent
    shutil.copytree(station, folder / "a:<i> #1", symlinks=True)
    make_study(folder / "new")
    (make_study(folder / "newer") / "results/store").mkdir(parents=True)
    (folder / "newer/results/store/format.json").write_text('{"format": 99}')
    last_run.begin(Store(station))
    stale = Finding("warning", "stale_records", "")
    monkeypatch.setattr(index, "staleness", lambda store: [stale] * (store.name != "station"))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(keep_indexes, [[folder]] * 4)) == [([folder / "index.html"], [])] * 4
    page = read(folder)
    reasons = ["stale records", "no results", "results cannot be read", "last run failed"]
    assert all(reason in row[1] for row, reason in zip(page.rows("not-known"), reasons, strict=True))
    link = page.element("not-known").find(".//a").get("href")
    assert "a:<i> #1" in page.text() and (folder / unquote(link)).is_file() and not set(":#") & set(link)
    with Store(station).writing():
        keep_indexes([folder])
    assert "being run" in read(folder).text("ranked")


@pytest.mark.parametrize("broken", [False, True])
def test_a_run_that_dagster_starts_renews_it(station, broken):
    last_run.begin(Store(station))
    if broken:
        edit(station, "format: 1", "format: 0")
    defs, instance = build_defs(station.parent, quiet_seconds=0), dg.DagsterInstance.ephemeral()
    instance.add_dynamic_partitions("studies", ["station"])
    defs.resolve_job_def("refresh_study").execute_in_process(
        instance=instance,
        partition_key="station",
        raise_on_error=False,
        asset_selection=[dg.AssetKey("raw_logs")],
    )
    assert ("last run failed" in read(station.parent).text()) == broken
