"""The unit of a life table's ages, from their headers."""

import re

from sojourn.findings import Finding, refuse
from sojourn.inputs.failure_records.reader import FailureReader
from sojourn.inputs.tabular.vocabulary import UNIT_SECONDS, unit_in, words_in

_USAGE = re.compile(
    r"kms?|kilomet\w+|mi|miles?|mileage|distance|odometer|k?cycles?|zyklen|starts|revs?|revolutions|landings|"
    r"flights|demands|operations|actuations|rounds|shots|strokes|tons|tonnes|[kmg]wh"
)
# Words that name an age, and so cannot be a unit that is not known here.
_AGE = re.compile(
    r"age|time|t|ttf|life|lifetime|duration|entry|exit|start|end|stop|failure|service|at|to|in|of|entry\w+"
)
_MULTIPLE = re.compile(r"(?i)000|10\^|thousand|hundred|million|\bx ?10")


def age_unit(header: str) -> str | None:
    """The unit of time that it names anywhere: `Age (m)`, `Months in service`, `age_of_pump_days`."""
    words = words_in(header)
    named = [word for word in words if word in UNIT_SECONDS and (len(word) > 1 or f"({word})" in header)]
    return unit_in(header) or (named[0] if len({UNIT_SECONDS[word] for word in named}) == 1 else None)


def check_unit(header: str, word: str | None, reader: FailureReader) -> None:
    """Speaks up where the header may name another unit than `word`, or than the lifetime unit without it."""
    if reader.options.duration_unit:
        return
    words = words_in(header)
    usage = next(filter(_USAGE.fullmatch, words), None)
    if usage and not unit_in(header):
        message = (
            f"the header says '{usage}', which is no unit of time. Convert the ages to time by the plant's "
            "usual use, and name that unit in the header, or as `duration_unit` under `failures`."
        )
        raise refuse("age_is_no_time", message, column=header)
    if _MULTIPLE.search(header) or not (word or all(map(_AGE.fullmatch, words))):
        unit = f"'{word}'" if word else f"{reader.lifetime_unit}s"
        message = (
            f"the header names no plain unit of time, so its numbers were read as {unit}. Set "
            "`duration_unit` under `failures` to confirm or correct that."
        )
        reader.findings.append(Finding("warning", "age_unit_assumed", message, column=header))
