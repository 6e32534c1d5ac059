"""The table reader, with what the study says of its failure records."""

from dataclasses import dataclass

from sojourn.inputs.failure_records.headers import TIMING, role_of
from sojourn.inputs.tabular.reader import Reader
from sojourn.inputs.tabular.vocabulary import Vocabulary
from sojourn.study.failures import Failures


@dataclass(kw_only=True)
class FailureReader(Reader):
    """Work orders' bare numbers are in `time_unit`, as the log's are, and ages in `lifetime_unit`."""

    options: Failures
    lifetime_unit: str


def failure_reader(options: Failures, sojourn_unit: str, lifetime_unit: str) -> FailureReader:
    named = [name for _, names in options.columns for name in names or ()]
    columns = [*dict.fromkeys([*named, *options.where])]
    return FailureReader(
        time_unit=sojourn_unit,
        vocabulary=Vocabulary(role_of, TIMING, columns, "items", [*options.items], [*options.rename]),
        applies_where=False,  # planned work is no failure, but shows that its item was watched
        options=options,
        lifetime_unit=lifetime_unit,
    )
