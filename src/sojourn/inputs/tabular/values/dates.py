"""Calendar dates in any usual spelling. A file has few distinct ones, so each is read in Python."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from sojourn.findings import Finding, InputError, refuse
from sojourn.inputs.tabular.values.names import without_accents
from sojourn.study.tabular import TableOptions

# English, German, French, Spanish, Italian, Portuguese, Dutch and Polish, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari stycznia",
    "february februar fevrier febrero febbraio fevereiro februari lutego",
    "march marz mrz mars marzo marco maart mrt marca",
    "april avril abril aprile kwietnia",
    "may mai mayo maggio maio mei maja",
    "june juni juin junio giugno junho czerwca",
    "july juli juillet julio luglio julho lipca",
    "august aout agosto augustus sierpnia",
    "september septembre septiembre settembre setembro wrzesnia",
    "october oktober octobre octubre ottobre outubro pazdziernika",
    "november novembre noviembre novembro listopada",
    "december dezember decembre diciembre dicembre dezembro grudnia",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag"
)
_SMALL_WORDS = "t at of de um a st nd rd th er r g 年 月 日 년 월 일 \u0433"
_FILLERS = {name[:length] for name in _WEEKDAYS.split() for length in (2, 3, 4, 5, None)}
_FILLERS |= set(_SMALL_WORDS.split())
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+")
_LEAP_YEAR = "2000"  # in which every day and month is a date
_NEVER = 9999  # databases write this year for "not ended yet"
NOT_ENDED = np.datetime64(f"{_NEVER}-01-01", "us")

Candidates = dict[str, date]


def read_dates(texts: Sequence[str], options: TableOptions) -> np.ndarray:
    """NaT for what is no date. Day against month is decided from all of them together, or refused."""
    candidates = [_candidates(text) for text in texts]
    year = options.year or _LEAP_YEAR
    yearless = [{} if own else _without_year(text, year) for text, own in zip(texts, candidates, strict=True)]
    dated = sum(map(bool, candidates))
    if options.year:
        candidates = [own or other for own, other in zip(candidates, yearless, strict=True)]
    elif sum(map(bool, yearless)) > dated:
        raise no_year(next(text for text, own in zip(texts, yearless, strict=True) if own), options)
    chosen = options.date_order or _order(texts, candidates, options.section)
    days = [own.get("any", own.get(chosen)) for own in candidates]
    if options.year and not dated:
        check_new_year({day.month for day in days if day}, options)
    return np.array(days, dtype="datetime64[D]").astype("datetime64[us]")


def no_year(example: str, options: TableOptions) -> InputError:
    return refuse(
        "no_year",
        f"dates like '{example.strip()}' have no year. Give it under `{options.section}`, as in "
        "`year: 2024`, or `year: 2024-07` for the twelve months from July.",
    )


def year_of(month: int, year: str) -> int:
    """The year that a month is in, under the key `year`."""
    first_year, _, first_month = year.partition("-")
    return int(first_year) + (month < int(first_month or 1))


def check_new_year(months: set[int], options: TableOptions) -> None:
    """December and January with months missing between them more likely follow each other."""
    if "-" not in str(options.year) and {1, 12} <= months and (missing := set(range(1, 13)) - months):
        raise refuse(
            "no_year",
            f"the dates seem to run from December into January. Under `{options.section}`, give the year and "
            f"month in which they begin, as in `year: {options.year}-{max(missing) + 1:02}`.",
        )


def _tokens(text: str) -> list[str]:
    tokens = _TOKEN.findall(without_accents(text))
    return [token for token in tokens if token in _MONTHS or token not in _FILLERS]


def _without_year(text: str, year: str) -> Candidates:
    """Like `_candidates`, for a day and a month alone."""
    tokens = _tokens(text)
    numbers = [token for token in tokens if token.isascii() and token.isdigit() and len(token) <= 2]
    months = [str(_MONTHS[token]) for token in tokens if token in _MONTHS]
    layouts: dict[str, Sequence[str]] = {}
    if len(tokens) == len(numbers) == 2:
        layouts = {"dmy": numbers[::-1], "mdy": numbers, "ymd": numbers}
    elif len(tokens) == 2 and len(numbers) == len(months) == 1:
        layouts = {"any": (*months, *numbers)}
    days = {
        order: _date(str(year_of(int(month), year)), month, day) for order, (month, day) in layouts.items()
    }
    return {order: day for order, day in days.items() if day}


def _candidates(text: str) -> Candidates:
    """The date under each order that makes it one, or under `any` where the spelling leaves no doubt."""
    tokens = _tokens(text)
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    words = [token for token in tokens if token not in numbers]
    layouts: dict[str, Sequence[str]] = {}
    if len(words) == 1 and words[0] in _MONTHS and len(numbers) == 2:
        month, (first, last) = str(_MONTHS[words[0]]), numbers
        layouts = {"any": (first, month, last) if len(first) == 4 else (last, month, first)}
        if len(first) == len(last) == 2 and tokens[1] == words[0]:
            layouts = {"dmy": layouts["any"], "mdy": layouts["any"], "ymd": (first, month, last)}
    elif not words and len(numbers) == 1 and len(numbers[0]) == 8:
        layouts = {"any": (numbers[0][:4], numbers[0][4:6], numbers[0][6:])}
    elif not words and len(numbers) == 3:
        first, middle, last = numbers
        layouts = {"dmy": (last, middle, first), "mdy": (last, first, middle), "ymd": numbers}
        if len(first) == 4:
            layouts = {"any": numbers}
    return {order: day for order, layout in layouts.items() if (day := _date(*layout))}


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    number = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 70 else 1900)
    try:
        return date(number, int(month), int(day)) if 1900 < number < 2200 or number == _NEVER else None
    except ValueError:
        return None


def _order(texts: Sequence[str], candidates: Sequence[Candidates], section: str) -> str:
    doubtful = {
        text: options
        for text, options in zip(texts, candidates, strict=True)
        if options and "any" not in options
    }
    if not doubtful:
        return "any"
    readings = {
        order: {text: options[order] for text, options in doubtful.items() if order in options}
        for order in ("dmy", "mdy", "ymd")
    }
    most = max(map(len, readings.values()))
    best = [order for order, days in readings.items() if len(days) == most]
    if "dmy" in best and "mdy" in best and all(re.search(r"\d\. ?\d+\.", text) for text in doubtful):
        best.remove("mdy")  # nobody writes the month first with points
    if "ymd" in best and len(best) > 1:
        # 15/01/24 can always be read year first. That is in question only if it brings the dates closer.
        spans = {order: max(readings[order].values()) - min(readings[order].values()) for order in best}
        if spans["ymd"] >= min(spans[order] for order in best[:-1]):
            best.remove("ymd")
    first = readings[best[0]]
    for rival in best[1:]:
        for text, day in first.items():
            if (other := readings[rival].get(text)) != day:
                doubt = (
                    f"'{text.strip()}' could be {day:%d %B %Y} or {other:%d %B %Y}, "
                    "and no other date settles it"
                    if other
                    else f"'{text.strip()}' and other dates put day and month in different orders"
                )
                message = f"{doubt}. Set `date_order: {best[0]}` or `date_order: {rival}` under `{section}`."
                data = {"date_orders": [best[0], rival]}
                raise InputError(Finding("error", "ambiguous_date", message, data=data))
    return best[0]
