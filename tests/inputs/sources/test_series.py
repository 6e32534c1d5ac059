"""Where batches and pulls were cut leaves no trace in the sojourns."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from sojourn.inputs.operation_log.history import assemble
from sojourn.inputs.operation_log.reading import read_frame, read_logs
from sojourn.inputs.sources import database
from sojourn.inputs.sources.series import assemble_joined
from sojourn.store.inbox import Inbox
from sojourn.store.layout import Store
from sojourn.study.loading import load_study
from sojourn.study.log import Window
from source_studies import pull_once, sqlite, with_source

SHAPES = {
    "events": "unit state time",
    "one unit's events": "state time",
    "intervals": "unit state start end",
    "intervals by length": "unit state start duration",
    "durations": "unit state duration",
    "closed durations": "unit state duration next_state",
}


def made_up(rng, rows=50):
    """Rich in equal times, repeated states and identical rows."""
    log = pd.DataFrame({"unit": rng.choice(["A", "B"], rows), "state": rng.choice(list("abc"), rows)})
    log["duration"] = rng.choice([0, 0, 1, 2], rows)
    log["end"] = pd.Timestamp("2026-01-01") + pd.to_timedelta(log.groupby("unit")["duration"].cumsum(), "h")
    log["time"] = log["start"] = log["end"] - pd.to_timedelta(log["duration"], "h")
    log["next_state"] = log.groupby("unit")["state"].shift(-1)
    return log.assign(id=range(1, rows + 1))


def history(folder):
    inbox, study = Inbox(Store(folder)), load_study(folder)
    batches = read_logs([(entry.file, inbox.path_of(entry)) for entry in inbox.active], study.log, "hour", ())
    return assemble_joined(batches, study.log, study.window, "hour", ())


@pytest.mark.parametrize(("seed", "order"), [(0, "time"), (1, "time"), (2, "time"), (3, "file")])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.slow
def test_any_cuts_give_the_sojourns_of_one_file(tmp_path, monkeypatch, shape, seed, order):
    rng, db = np.random.default_rng(seed), sqlite(tmp_path, monkeypatch)
    rows = made_up(rng)[["id", *SHAPES[shape].split()]]
    study = with_source(tmp_path / "study", rest=f"log: {{order: {order}}}")
    monkeypatch.setattr(database, "BATCH_ROWS", int(rng.integers(1, 9)))
    for first, last in pairwise([0, *sorted(rng.choice(range(1, 50), 6, replace=False)), 50]):
        db.append(rows[first:last])
        pull_once(study)
    log = load_study(study).log
    whole, cut = assemble([read_frame(rows, log, "hour", ())], log, Window(), "hour", ()), history(study)
    assert len(whole.sojourns) > 15
    assert cut.held == whole.held == frozenset()
    pd.testing.assert_frame_equal(*(each.sojourns.drop(columns=["file", "row"]) for each in (cut, whole)))

    inbox = Inbox(Store(study))
    ids = {entry.file: pd.read_parquet(inbox.path_of(entry))["id"] for entry in inbox.entries}
    assert [ids[row.file][row.row - 1] for row in cut.sojourns.itertuples()] == list(whole.sojourns["row"])


@pytest.mark.parametrize("batch_rows", [1, 4])
def test_a_tags_value_holds_from_one_batch_into_the_next(tmp_path, monkeypatch, batch_rows):
    rng = np.random.default_rng(batch_rows)
    rows = made_up(rng)[["id", "unit", "time"]]
    rows = rows.assign(tag=rng.choice(["A", "B"], 50), value=rng.integers(2, size=50))
    sqlite(tmp_path, monkeypatch).append(rows)
    rules = "log: {columns: {tag: tag, value: value}, rules: {both: {A: 1, B: 1}, a: {A: 1}, b: otherwise}}"
    monkeypatch.setattr(database, "BATCH_ROWS", batch_rows)
    pull_once(study := with_source(tmp_path / "study", rest=rules))
    log = load_study(study).log
    whole, cut = assemble([read_frame(rows, log, "hour", ())], log, Window(), "hour", ()), history(study)
    assert len(whole.sojourns) > 5
    pd.testing.assert_frame_equal(*(each.sojourns.drop(columns=["file", "row"]) for each in (cut, whole)))


def test_nothing_is_joined_across_a_batch_that_is_held_back(tmp_path, monkeypatch):
    durations = pd.DataFrame({"id": range(6), "state": list("ababab"), "duration": [1, 2, -3, 4, 5, 6]})
    sqlite(tmp_path, monkeypatch).append(durations)
    monkeypatch.setattr(database, "BATCH_ROWS", 1)
    pull_once(study := with_source(tmp_path / "study"))
    found = history(study)
    assert found.held == {2}
    assert found.sojourns["censored"].tolist() == [False, True, False, False, True]


def test_an_overlap_holds_back_only_its_own_batch(tmp_path, monkeypatch):
    rows = {"id": range(4), "state": list("abab"), "start": [0, 1, 2, 2.5], "end": [1, 2, 3, 4]}
    sqlite(tmp_path, monkeypatch).append(pd.DataFrame(rows))
    monkeypatch.setattr(database, "BATCH_ROWS", 1)
    pull_once(study := with_source(tmp_path / "study"))
    found = history(study)
    assert (found.held, len(found.sojourns)) == ({3}, 3)


def test_a_finding_names_the_batch_and_its_row(tmp_path, monkeypatch):
    rows = {"id": range(5), "state": list("ababa"), "start": [0, 1, 2, 3, 5], "end": [1, 2, 3, 4, None]}
    sqlite(tmp_path, monkeypatch).append(pd.DataFrame(rows))
    monkeypatch.setattr(database, "BATCH_ROWS", 2)
    pull_once(study := with_source(tmp_path / "study"))
    found = history(study)
    assert [(f.file, f.row) for f in found.findings if f.code == "gaps"] == [("plant.pull-000002", 2)]
    assert len(found.sojourns) == 5
