"""Which rows of an export of work orders are failures: not the planned work, and not the cancelled."""

import re
from collections.abc import Sequence

from sojourn.findings import listing
from sojourn.inputs.failure_records.life_tables import ANSWERS
from sojourn.inputs.onboarding.draft import Guess
from sojourn.inputs.onboarding.profiles import Profile
from sojourn.inputs.tabular.values.names import fold, skeleton

_KIND_OF_WORK = re.compile(
    r"(?i)^(type?|kind|class|category)$|(order|work|wo|pm|maint|notif|job|task|activity|event|request|stop|"
    r"downtime|outage|auftrag|meldung)[a-z]*[ _.]*(typ|kind|class|cat|art)"
)
_CORRECTIVE = re.compile(r"(?i)correc|korrek|break|repair|fail|emerg|unplan|unsched|reactive|^(cm|em|bd)\d*$")
_PLANNED = re.compile(
    r"(?i)prevent|(?<!un)plan(?!t)|(?<!un)sched|inspect|routine|predict|calibr|^(is.?)?pd?m\??$"
)
# Unlike `Repaired` or `Emergency`, these headers of a yes or no leave no doubt.
_PLAIN_FLAG = re.compile(
    r"(is)?(breakdown|failure|corrective|(un)?planned|(un)?scheduled|prevent(at)?ive|pm)(ind\w*|flag|yn)?"
)
_CANCELLED = re.compile(r"(?i)cancel|storn")
# These mean it only in a column of statuses. CAN is Maximo's word, and DLFL and DLT are SAP's.
_VOID = re.compile(r"(?i)\b(canc?|cncl|dlfl|dlt|void(ed)?|rejected|duplicate|deleted)\b")
_STATUS = re.compile(r"(?i)stat(us|e)")
_FLAGS = ANSWERS | {"x": True, "j": True, "f": False, "": False, "-": False}
_MOST_KINDS = 15  # beyond which a column is more like free text


def work_guesses(columns: Sequence[Profile]) -> list[Guess]:
    """Several, if the columns do not settle it. Words may say which orders are repairs, but codes like PM01
    mean what each plant made them mean."""
    standing = {own.name: kept for own in columns if (kept := _not_cancelled(own))}
    plain, guesses = set(), list[Guess]()
    for column in sorted(columns, key=lambda own: not _KIND_OF_WORK.search(own.header)):
        choices, sure = _repairs(column, standing.get(column.name) or _values(column))
        own = [_keeping(standing | {column.name: values}, column.samples) for values in choices]
        guesses = own + guesses if sure else guesses + own
        if sure:
            plain.add(tuple(cell in choices[0] for cell in column.cells))
    # A column in plain words settles it, unless another such keeps other rows.
    return guesses[:1] if len(plain) == 1 else [*guesses, _keeping(standing)]


def is_flag(column: Profile) -> bool:
    return all(fold(value) in _FLAGS for value in column.counts)


def _values(column: Profile) -> list[str]:
    """The commonest first, and last the empty cell."""
    return [value for value, _ in column.counts.most_common()] + [""] * ("" in column.cells)


def _flagged(column: Profile, answer: bool) -> list[str]:
    return [value for value in _values(column) if _FLAGS[fold(value)] == answer]


def _not_cancelled(column: Profile) -> list[str]:
    """The values to keep, if any others mark orders that came to nothing."""
    values, is_status = _values(column), _STATUS.search(column.header)
    if is_flag(column) and (_CANCELLED.search(column.header) or _VOID.search(column.header)):
        kept = _flagged(column, False)
    elif is_status:
        kept = [value for value in values if not (_CANCELLED.search(value) or _VOID.search(value))]
    else:
        kept = [value for value in values if len(values) > _MOST_KINDS or not _CANCELLED.match(value)]
    return kept if kept != values else []


def _repairs(column: Profile, values: list[str]) -> tuple[list[list[str]], bool]:
    """Each set of these values of it that may mark the failures, and whether the first plainly does."""
    if not 1 < len(values) <= _MOST_KINDS:
        return [], False
    if is_flag(column):
        planned, corrective = (bool(words.search(column.header)) for words in (_PLANNED, _CORRECTIVE))
        kept = _flagged(column, corrective)
        if planned != corrective and [] != kept != values:
            return [kept], bool(_PLAIN_FLAG.fullmatch(skeleton(column.header)))
        return [], False
    unplanned = [value for value in values if not _PLANNED.search(value)]
    repairs = [value for value in unplanned if _CORRECTIVE.search(value)]
    if [] != repairs == unplanned != values:
        return [repairs], True
    choices = [repairs] if repairs and unplanned != values else []
    if _KIND_OF_WORK.search(column.header) and len(column.counts) > 1:
        choices = [repairs] if repairs else [[value] for value in unplanned[:3] if value]
    choices += [] if unplanned in choices else [unplanned]
    return [own for own in choices if own and own != values], False


def _keeping(where: dict[str, list[str]], samples: str = "") -> Guess:
    if not where:
        return Guess({}, "every row is a failure")
    tests = " and ".join(f"{listing(values)} under '{name}'" for name, values in where.items())
    return Guess({"where": where}, f"failures are the rows with {tests}", samples=samples)
