"""Failure records go the way of logs, and are never taken for them."""

import json

import pandas as pd
import pytest

from maintained_plants import one_state
from plants import assert_same_results, deliver, edit, events, learn_from, refresh, stored, work_orders
from sojourn import InputError, analyse, load_study
from sojourn.refresh.alerts import announce
from sojourn.refresh.intake import inputs_stamp
from sojourn.stages.stage import Blocked
from sojourn.store.layout import Store

BACKWARDS = work_orders()[6:].rename(columns={"failed": "restored", "restored": "failed"})


def test_a_study_without_failure_records_shows_no_trace_of_them(station):
    assert not (station / "failures").exists()
    assert not any("failures" in key for key in json.loads(Store(station).ledger.read_text()))
    assert set(stored(station)["findings"]["stage"]).isdisjoint({"raw_failures", "failures"})
    (station / "failures").mkdir()
    assert refresh(station).version.number == 1


def test_the_sensor_sees_a_new_file(station):
    (station / "failures").mkdir()
    before = inputs_stamp(Store(station), 0)
    deliver(station, "orders", work_orders(), "failures")
    assert inputs_stamp(Store(station), 0) != before


@pytest.mark.slow
def test_a_bad_file_is_held_under_its_own_folder_and_reaches_no_table(station, webhook):
    learn_from(station, good=work_orders()[:6], first=BACKWARDS)  # the log is first.csv too
    refresh(station, "report")
    tables = stored(station)
    assert tables["inputs"].set_index(["folder", "file"])["status"].to_dict() == {
        ("logs", "first.csv"): "used",
        ("failures", "first.csv"): "held",
        ("failures", "good.csv"): "used",
    }
    assert tables["failures"]["file"].tolist() == ["good.csv"] * 6
    assert tables["component_laws"]["failures"].tolist() == [6]
    assert "failures/first.csv was added, and is held back" in tables.version.changes
    assert "1 file left out:</b> &#39;failures/first.csv&#39;" in tables.report()
    assert "The records hold 6 failures." in tables.report()
    assert "<b>failures/first.csv, row 2" in tables.report()
    announce(Store(station), {})
    assert [(each["event"], each["subject"]) for each in webhook.heard] == [
        ("file_held", "failures/first.csv")
    ]

    (station / "failures/first.csv").unlink()
    refresh(station)
    assert stored(station)["headline"]["errors"].iloc[-1] == 0


def test_with_no_good_file_nothing_is_published(station):
    learn_from(station, bad=BACKWARDS)
    with pytest.raises(Blocked, match=r"failures/bad\.csv, row 2"):
        refresh(station)
    assert stored(station).version.number == 1


@pytest.mark.slow
def test_work_orders_date_the_results_only_where_the_log_cannot(station):
    def newest(log):
        return analyse(load_study(station), log, orders)["headline"]["newest_record"].item().tz_localize(None)

    edit(station, "blocks:", "failures: {block: line}\nblocks:")
    edit(station, "resamples: 50", "resamples: 0")
    log, orders = events(20), work_orders()
    assert newest(log) == log["time"].max() < orders["failed"].max()
    assert newest(log[["unit", "state"]].assign(duration=1)) == orders["restored"].max()


@pytest.mark.slow
def test_data_frames_give_what_the_files_do(station):
    learn_from(station, orders=work_orders()[:6])
    refresh(station)
    tables = analyse(load_study(station), events()[:80], work_orders()[:6])
    assert tables["component_laws"]["failures"].tolist() == [6]
    assert_same_results(tables, stored(station), but=["inputs", "findings", "sojourns", "failures"])


@pytest.mark.parametrize("part", [{"rate": 1}, {"learn": "rate"}])
def test_records_under_their_roles_names_need_no_section(part):
    study = load_study(one_state(part))
    tables = analyse(study, failures=pd.DataFrame({"item": "unit", "failed": [0, 10, 30]}))
    assert tables["component_laws"][["failures", "exposure"]].to_numpy(float)[0] == pytest.approx([3, 30])
    assert (study.failure_options is not None) == ("learn" in part)  # whether the folder would be read


def test_a_data_frame_that_cannot_be_used_is_refused(station):
    learn_from(station)
    with pytest.raises(InputError, match="failures/DataFrame, row 1"):
        analyse(load_study(station), events(), BACKWARDS)
