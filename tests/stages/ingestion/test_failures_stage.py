"""The two stages on a study's failures/ folder."""

import pytest

from failure_files import orders
from plants import edit
from sojourn.refresh.intake import Intake
from sojourn.refresh.run import StudyRun
from sojourn.stages.stage import Blocked
from sojourn.store.layout import Store
from sojourn.tables.failures import FAILURES, RECORD_PERIOD


def failures_of(folder, section, **files):
    if section:
        edit(folder, "renewal:", "failures: {}\nrenewal:")
    (folder / "failures").mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / "failures" / f"{name}.csv").write_text(text)
    return StudyRun(Intake.take(Store(folder), 0, wait=True, keep=False)).output("failures")


@pytest.mark.parametrize(
    ("section", "files", "code"),
    [(False, {"orders": orders("A,1,2")}, "no_failures_section"), (True, {}, "no_failure_records")],
)
def test_records_without_a_section_or_the_reverse_get_a_word(station, section, files, code):
    output = failures_of(station, section, **files)
    assert [finding.code for finding in output.findings] == [code]
    assert output[FAILURES].empty
    assert output[RECORD_PERIOD].empty


def test_with_no_good_file_nothing_passes(station):
    with pytest.raises(Blocked, match=r"failures/orders.csv, row 2.*before the start"):
        failures_of(station, True, orders=orders("A,3,2"))
