"""What is recomputed is observed by wrapping the functions that do the work."""

import dataclasses
import shutil

import pytest

from plants import STUDY, assert_same_results, deliver, edit, events, refresh, stored
from sojourn import fingerprint
from sojourn.inputs.operation_log.reading import read_logs
from sojourn.stages.ingestion import raw_logs, sojourns
from sojourn.stages.run import stages

OPERATION = {
    "transition_counts",
    "transition_probabilities",
    "limit_probabilities",
    "sojourn_fits",
    "fit_tests",
}


@pytest.fixture
def ran(monkeypatch):
    calls = set()

    def watched(function, names):
        def call(*arguments, **options):
            calls.update(names(*arguments))
            return function(*arguments, **options)

        return call

    for name, stage in stages().items():
        function = watched(stage.function, lambda name=name: [name])
        monkeypatch.setitem(stages(), name, dataclasses.replace(stage, function=function))
    for module in (raw_logs, sojourns):
        monkeypatch.setattr(module, "read_logs", watched(read_logs, lambda files, *_: dict(files)))
    return calls


def test_nothing_new_computes_nothing_and_makes_no_version(station, ran):
    shutil.copy(station / "logs/first.csv", station / "logs/again.csv")
    edit(station, "title:", "# a comment\ntitle:")
    run = refresh(station, "report")
    assert ran == set()
    assert all(result.reused for result in run.results.values())
    assert run.version.number == 1


def test_a_changed_rate_recomputes_reliability_but_not_ingestion_or_fits(station, ran):
    edit(station, "rate: 2.5", "rate: 5")
    run = refresh(station)
    assert ran >= {"state_reliability", "system_reliability", "risk", "switching_lifetimes", "optimization"}
    assert not ran & {*OPERATION, "sojourns", "first.csv"}
    assert ran == {step for step in stages() if not run.results[step].reused}
    before, after = stored(station, 1), stored(station, 2)
    assert after["headline"]["mixture_mean"].tolist() == pytest.approx(
        [mean := before["headline"]["mixture_mean"][0], mean / 2]
    )
    assert after.version.tables["sojourns"] == before.version.tables["sojourns"]


@pytest.mark.slow
def test_a_new_file_is_the_only_one_read(station, ran):
    deliver(station, "second", events()[80:])
    refresh(station)
    assert ran >= {"second.csv", "sojourns", *OPERATION}
    assert not ran & {"first.csv", "component_laws", "state_reliability"}


@pytest.mark.slow
def test_a_changed_mapping_rereads_the_kept_original(station, ran):
    (station / "logs/first.csv").unlink()
    edit(station, "components:", "log: {where: {unit: A}}\ncomponents:")
    refresh(station)
    assert "first.csv" in ran
    assert set(stored(station)["sojourns"]["unit"]) == {"A"}


@pytest.mark.slow
def test_an_upgrade_recomputes_everything(station, ran, monkeypatch):
    real = fingerprint.metadata.version
    monkeypatch.setattr(
        fingerprint.metadata, "version", lambda name: "99" if name == "sojourn" else real(name)
    )
    fingerprint.code_version.cache_clear()
    try:
        run = refresh(station)
    finally:
        fingerprint.code_version.cache_clear()
    assert ran == {*stages(), "first.csv"}
    assert "Sojourn changed" in run.version.changes


@pytest.mark.slow
def test_a_damaged_cache_is_recomputed_to_the_same_tables(station):
    for path in (station / "results/cache").rglob("*"):
        if path.is_file() and path.suffix != ".json":
            path.write_bytes(path.read_bytes()[:100])
    edit(station, "Made-up pump", "Another")
    assert not refresh(station).results["sojourns"].reused
    assert_same_results(stored(station, 1), stored(station, 2))


def test_a_changed_renovation_time_solves_no_model_again(station, ran):
    edit(station, "renewal: {mean: 0.01}", "renewal: {mean: 0.02}")
    refresh(station)
    assert ran == {"availability", "intervals", "headline"}


def test_a_study_with_one_state_needs_no_log(tmp_path):
    one_state = STUDY[: STUDY.index("  boost:")]
    (tmp_path / "study.yaml").write_text(one_state)
    refresh(tmp_path, "report")
    lifetimes = stored(tmp_path)["lifetimes"]
    assert lifetimes["model"].tolist() == ["mixture", "restart", "ageing"]
    assert lifetimes["mean"].tolist() == pytest.approx([1.5 / 2.5] * 3)
    assert stored(tmp_path)["headline"]["errors"].tolist() == [0]


@pytest.fixture
def learning(station):
    """The station after a run in which the rate and the repair time were learnt."""
    edit(station, "{rate: 2.5}", "{learn: rate}")
    edit(station, "parts: {pump: 1}", "parts: {pump: 1}, repair: learn, costs: {repair: 5}")
    edit(station, "renewal:", "failures: {block: line}\nrenewal:")
    order(station, "first", "A,L1,2026-01-02 08:00,2026-01-02 11:00")
    refresh(station)
    return station


def order(folder, name, row):
    (folder / "failures").mkdir(exist_ok=True)
    (folder / f"failures/{name}.csv").write_text(f"unit,item,failed,restored\n{row}\n")


@pytest.mark.slow
def test_a_work_order_renews_the_laws_and_a_cost_or_repair_time_no_older_model(learning, ran):
    order(learning, "second", "B,L2,2026-01-05 08:00,2026-01-05 09:00")
    run = refresh(learning)
    assert ran >= {"raw_failures", "failures", "headline"}
    assert ran >= {"exposure", "component_laws", "repair_laws", "risk", "switching_lifetimes", "maintained"}
    assert not ran & {*OPERATION, "raw_logs", "sojourns", "model_checks", "forecast"}
    assert [files.files_read for files in run.deliveries.values()] == [0, 1]
    assert stored(learning)["component_laws"]["failures"].tolist() == [2]
    ran.clear()
    edit(learning, "repair: learn, costs: {repair: 5}", "repair: 3 h, costs: {repair: 6}")
    refresh(learning)
    assert "maintained" in ran
    assert not ran & {"exposure", "component_laws", "risk", "switching_lifetimes"}
