"""Failure records that are pulled from a database."""

import pandas as pd
import pytest

from plants import refresh, work_orders
from sojourn import analyse, load_study
from sojourn.inputs.sources import database
from sojourn.store.inbox import Inbox
from sojourn.store.layout import Store
from sojourn.tables.failures import FAILURES
from source_studies import TABLE, codes, pull_once, sqlite, with_source

PLANT = """\
failures: {block: line}
components: {pump: {rate: 2.5}}
blocks: {line: {copies: 2, parts: {pump: 1}}}
states: {run: {needs: {parallel: [line]}}}
"""
INTO = f"{TABLE}, into: failures"
# Rows repeat each other, one order is open, and one names no component.
ORDERS = work_orders(4).iloc[[0, 0, 1, 2, 3]].assign(component=["pump", "pump", None, "pump", "pump"])
ORDERS.iloc[-1, ORDERS.columns.get_loc("restored")] = pd.NaT
LIVES = pd.DataFrame({"age": [2.0, 2.0, 2.0, 3.0], "failed": ["yes", "yes", "yes", "no"]})


@pytest.mark.parametrize("rows", [ORDERS, LIVES], ids=["work orders", "life table"])
def test_batches_of_one_row_give_the_failures_of_one_file(tmp_path, monkeypatch, rows):
    sqlite(tmp_path, monkeypatch).append(rows.assign(id=range(len(rows))))
    monkeypatch.setattr(database, "BATCH_ROWS", 1)
    study = with_source(tmp_path / "study", INTO, PLANT)
    pulled = refresh(study, "failures").outputs["failures"]
    whole = analyse(load_study(study), failures=rows)["failures"]
    cut = pulled[FAILURES]
    pd.testing.assert_frame_equal(
        *(each.drop(columns=["file", "row"]).astype(object) for each in (cut, whole))
    )
    assert cut["file"].tolist() == [f"plant.pull-{row:06}" for row in whole["row"]]
    assert set(cut["row"]) == {1}
    assert {finding.severity for finding in pulled.findings} <= {"info"}
    assert Inbox(Store(study)).entries == []


def test_what_was_pulled_into_the_wrong_folder_is_pointed_out_until_it_is_retracted(tmp_path, monkeypatch):
    sqlite(tmp_path, monkeypatch).append(LIVES.assign(id=range(len(LIVES))))
    study = with_source(tmp_path / "study", TABLE, PLANT)
    pull_once(study)
    pulled = pull_once(with_source(study, INTO, PLANT))
    assert (pulled.rows, codes(pulled)) == (len(LIVES), ["former_source"])
    assert "retract STUDY logs/plant" in pulled.findings[0].message
    Inbox(Store(study)).retract("plant")
    assert codes(pull_once(study)) == []
