import pytest
from pydantic import TypeAdapter, ValidationError

from sojourn.study.durations import Duration

read = TypeAdapter(Duration).validate_python


@pytest.mark.parametrize(
    ("written", "hours"),
    [(36, 36), ("1e2", 100), ("36 h", 36), ("36h", 36), ("2 Days", 48), ("90 min", 1.5), ("1 year", 8760)],
)
def test_a_bare_number_is_in_the_usual_unit_and_text_in_its_own(written, hours):
    assert read(written).of("hour") == hours


@pytest.mark.parametrize(
    "written", ["", "h", "-1 h", "1,5 h", "inf", "1e999", "3 m", "2 shifts", "1 h 30 min", [1]]
)
def test_what_is_unclear_is_refused_with_a_remedy(written):
    with pytest.raises(ValidationError, match=r"Write one like|Use s, min"):
        read(written)
