import pandas as pd
import pytest

from plants import STUDY, deliver, edit, events, learn_from, make_study, refresh, stored, work_orders
from sojourn.findings import Finding
from sojourn.refresh.alerts import announce, run_troubles, source_troubles
from sojourn.refresh.standing import staleness
from sojourn.store.layout import Store
from sojourn_pipelines import outcome

pytestmark = pytest.mark.slow


def news(webhook):
    heard, webhook.heard = webhook.heard, []
    return [(each["event"], each["subject"], each["status"]) for each in heard]


def test_each_trouble_is_told_once_when_it_begins_and_once_when_it_ends(station, webhook):
    def run():
        refresh(station, "report")
        for _ in range(2):
            assert announce(Store(station), {}) is None
        return sorted(news(webhook))

    limits = "stale_after: 2 days\nrisk: {min_risk_time: 50}\nrenewal:"
    troubles = [("file_held", "bad.csv"), ("risk_past_limit", ""), ("stale", "")]
    assert run() == []
    edit(station, "renewal:", limits)
    deliver(station, "bad", events(3).assign(state="bost"))
    assert run() == [(*trouble, "began") for trouble in troubles]
    deliver(station, "second", events()[80:])  # another version with the same troubles
    assert run() == []
    edit(station, limits, "renewal:")
    (station / "logs/bad.csv").unlink()
    assert run() == [(*trouble, "ended") for trouble in troubles]


def test_an_event_that_was_not_looked_at_stays_as_it_was(station, webhook):
    down = Finding("error", "source_down", "<!channel> & co", data={"source": "historian"})
    announce(Store(station), source_troubles([down]))
    assert webhook.heard[0]["text"] == "station, historian: &lt;!channel&gt; &amp; co"
    announce(Store(station), run_troubles(None))
    assert news(webhook) == [("source_down", "historian", "began")]
    announce(Store(station), source_troubles([]))
    assert news(webhook) == [("source_down", "historian", "ended")]


@pytest.mark.parametrize("status", [500, 302])
def test_what_was_not_taken_is_sent_again_and_the_address_stays_secret(station, webhook, status):
    webhook.status = status
    warning = announce(Store(station), run_troubles("broken"))
    assert str(status) in warning.message and "secret" not in warning.message
    webhook.status = 200
    announce(Store(station), run_troubles("broken"))
    assert news(webhook) == [("run_failed", "", "began")]


def test_without_a_webhook_nothing_is_sent_or_kept(station):
    assert announce(Store(station), run_troubles("broken")) is None
    assert not Store(station).alerts.exists()


def test_the_command_line_tells_of_a_failure_before_dagster_starts(station, webhook):
    edit(station, "copies", "copys")
    assert [outcome.refresh(station, False, False).code for _ in range(2)] == [2, 2]
    edit(station, "copys", "copies")
    assert outcome.refresh(station, False, False).code == 0
    assert news(webhook) == [("run_failed", "", "began"), ("run_failed", "", "ended")]


@pytest.mark.parametrize(("hours_ago", "stale"), [(5, False), (7, True)])
def test_a_study_is_stale_once_its_newest_record_is_older_than_it_allows(tmp_path, hours_ago, stale):
    newest = pd.Timestamp.now("UTC").floor("s") - pd.Timedelta(hours=hours_ago)
    log = events(30).assign(time=lambda rows: rows["time"] - rows["time"].max() + newest)
    refresh(make_study(tmp_path, STUDY + "stale_after: 6", log=log), "report")
    assert stored(tmp_path)["headline"]["newest_record"].tolist() == [newest]
    assert bool(staleness(Store(tmp_path))) == stale


def test_a_log_without_dates_cannot_pass_for_fresh_in_silence(tmp_path):
    refresh(make_study(tmp_path, STUDY + "stale_after: 6", log=events(30).assign(time=range(30))))
    assert "freshness_unknown" in set(stored(tmp_path)["findings"]["code"])


def test_a_unit_whose_outlook_passes_the_limit_is_told_of_until_its_order_closes(station, webhook):
    def run():
        refresh(station, "report")
        assert announce(Store(station), {}) is None
        return news(webhook)

    learn_from(station, past=work_orders(2))
    edit(
        station, "blocks:", "maintenance: {repair: 1 day}\noutlook: {periods: 1 day, permitted: 0.4}\nblocks:"
    )
    order = pd.DataFrame({"unit": ["B"], "item": "L2", "failed": "2026-01-08 12:00", "restored": None})
    assert run() == []
    deliver(station, "opened", order, "failures")
    assert run() == [("outlook_past_limit", "B", "began")]
    deliver(station, "closed", order.assign(restored="2026-01-08 18:00"), "failures")
    assert run() == [("outlook_past_limit", "B", "ended")]
