import pytest

from sojourn import InputError
from sojourn.study.loading import parse_study

STUDY = """format: 1
time_units: {sojourn: hour, lifetime: year}
log: {timezone: Europe/Warsaw}
components: {seal: {rate: 1}}
blocks: {pump: {parts: {seal: 1}}, train: {series: [pump]}}
states: {run: {needs: train}}
failures:
"""


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("items: {P-1: pmup}", "Did you mean 'pump'?"),
        ("block: train", "made of blocks"),
        ("{block: pump, items: {P-1: pump}}", "Remove one"),
        ("rename: {Gland: seals}", "Did you mean 'seal'?"),
        ("columns: {restored: End, age: Age}", "a life table has `age`"),
        ("columns: {restord: End}", "Did you mean 'restored'?"),
        ("observed: {start: 2024-02-01, end: 2024-01-01}", "not after the start"),
    ],
)
def test_a_mistake_gets_its_line_and_a_remedy(keys, said):
    with pytest.raises(InputError) as error:
        parse_study(f"{STUDY}  {keys}".encode())
    assert said in str(error.value)
    assert "line 8" in str(error.value)


@pytest.mark.parametrize(("keys", "zone"), [("block: pump", "Europe/Warsaw"), ("timezone: UTC", "UTC")])
def test_the_records_are_in_the_logs_zone_unless_they_have_their_own(keys, zone):
    assert parse_study(f"{STUDY}  {keys}".encode()).failure_options.timezone == zone
