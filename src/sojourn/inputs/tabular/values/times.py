"""Times: numbers in the reader's unit, or stamps from text, Excel serials and epoch numbers."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sojourn.findings import Finding, refuse
from sojourn.inputs.tabular.reader import Reader
from sojourn.inputs.tabular.values.cells import (
    as_text,
    each_distinct,
    floats,
    is_numeric,
    matches,
    read_numbers,
    value_text,
)
from sojourn.inputs.tabular.values.durations import by_header_unit, read_durations
from sojourn.inputs.tabular.values.stamps import NAT, Stamps, patterned_stamps, read_stamps, typed_stamps
from sojourn.inputs.tabular.vocabulary import unit_in
from sojourn.study.tabular import EPOCH_MICROSECONDS

EXCEL_DAYS = (34_700, 54_800)  # 1995 to 2050
_EPOCH_SECONDS = (7.9e8, 4.1e9)  # 1995 to 2100
_EXCEL_1970 = 25_569
_NUMBER = r"^[+-]?(\d+|\d{1,3}([ ',]\d{3})+|\d{1,3}(\.\d{3})+)?([.,]\d*)?([eE][+-]?\d+)?$"
_DATE_HEADER = re.compile(r"(?i)date|datum|fecha")
_DOT_NET = r"^/Date\((\d+)([+-]\d{4})?\)/$"
_COMPACT = r"^(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(([01]\d|2[0-3])([0-5]\d){0,2})?$"


def read_times(columns: Sequence[pa.Array], header: str, reader: Reader) -> np.ndarray | Stamps:
    """The columns end to end, because all of them must be read in one spelling."""
    format = reader.options.time_format
    if len({column.type for column in columns}) > 1:
        columns = [as_text(column) for column in columns]
    cells = columns[0] if len(columns) == 1 else pa.concat_arrays(columns)
    if pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type):
        return typed_stamps(cells)
    if format == "elapsed" or pa.types.is_duration(cells.type):
        return read_durations(cells, header, reader)
    if format and "%" in format:
        return patterned_stamps(value_text(cells), format, reader.options)
    if not is_numeric(cells):
        cells = value_text(cells)
        if matches(cells[:100], _DOT_NET).any():
            cells = pc.replace_substring_regex(cells, _DOT_NET, r"\1")
    sample = cells.drop_null()
    sample = as_text(sample.take(np.arange(0, len(sample), len(sample) // 500 + 1)))
    if format is None and len(sample) and matches(sample, _COMPACT).all():
        cells = pc.replace_substring_regex(value_text(cells), r"^(\d{10})$", r"\100")
    elif is_numeric(cells):
        return _from_numbers(floats(cells), header, reader)
    elif 2 * matches(sample, _NUMBER).sum() >= len(sample):
        return _from_numbers(read_numbers(cells, reader.options, reader.separator), header, reader)
    stamps = read_stamps(cells, reader.options)
    if (
        re.search(r"(?i)(^|[\W_])(utc|gmt)\W*$|[a-z](?-i:Utc|UTC)$", header)
        and reader.options.timezone is None
    ):
        return Stamps(stamps.values, np.ones_like(stamps.zoned), stamps.dateless)
    return stamps


def _from_numbers(values: np.ndarray, header: str, reader: Reader) -> np.ndarray | Stamps:
    format = reader.options.time_format
    if format is None:
        format = _numeric_format(values, header, reader)
        if format is None:
            return by_header_unit(values, header, unit_in(header), reader, "`time_format: number`")
        message = (
            f"the numbers were read as dates (`time_format: {format}`). Set `time_format: number` "
            f"under `{reader.options.section}` if they count {reader.time_unit}s."
        )
        sure = format != "excel" or _DATE_HEADER.search(header)
        reader.findings.append(
            Finding("info" if sure else "warning", "numeric_dates", message, column=header)
        )
        values = np.where(values > 0, values, np.nan)  # 0 is how such systems write "no time"
    if format == "number":
        return values
    if format == "excel":
        return Stamps.whole(_stamps(np.round((values - _EXCEL_1970) * 86_400_000) * 1000), zoned=False)
    return Stamps.whole(_stamps(np.round(values * EPOCH_MICROSECONDS[format])), zoned=True)


def _stamps(microseconds: np.ndarray) -> np.ndarray:
    valid = np.abs(microseconds) < 2.6e17
    return np.where(valid, np.where(valid, microseconds, 0).astype(np.int64).view("datetime64[us]"), NAT)


def _numeric_format(values: np.ndarray, header: str, reader: Reader) -> str | None:
    positive = values > 0
    low, high = values.min(initial=np.inf, where=positive), values.max(initial=0, where=positive)
    if high == 0:
        return None
    sample = values[positive][:: len(values) // 1000 + 1]
    middle = np.median(sample)
    for format, microseconds in EPOCH_MICROSECONDS.items():
        first, last = (seconds * 1e6 / microseconds for seconds in _EPOCH_SECONDS)
        # A few strays are faults among dates. Many show a count that rises through this range.
        if first <= middle <= last and np.count_nonzero(sample < first) <= max(2, 0.02 * len(sample)):
            return format
    if EXCEL_DAYS[0] <= low and high <= EXCEL_DAYS[1]:
        stamped = "stamp" in header.casefold() and (values[positive] % 1).any()
        dated = stamped or _DATE_HEADER.search(header) or _fractions_of_days(values[positive], reader)
        return "excel" if dated else None
    if middle > 1e11:
        raise refuse(
            "ambiguous_time",
            f"{middle:.0f} is too large to count {reader.time_unit}s, and is no usual date. Say what it is "
            f"with `time_format` under `{reader.options.section}`: number, epoch_seconds, "
            "epoch_milliseconds or a pattern.",
        )
    return None


def _fractions_of_days(values: np.ndarray, reader: Reader) -> bool:
    """Whether long decimals come to whole seconds as days, and not as the reader's unit."""

    def whole(numbers: np.ndarray) -> np.ndarray:
        return np.abs(numbers - np.round(numbers)) < 1e-3

    long = np.unique(values[~whole(values * 1000)])
    return bool(len(long) >= 3 and whole(long * 86_400).all() and not whole(long * reader.unit_seconds).all())


def join_time(columns: Sequence[pa.Array]) -> pa.Array:
    """One text from a date and a clock, or from year, month, day and so on. Empty without the last column."""
    if len(columns) == 1:
        return columns[0]
    texts = [value_text(column) for column in columns]
    if len(texts) >= 3 and all(_mostly(text, r"^\d{1,4}$") for text in texts[:3]):
        date, clock = pc.binary_join_element_wise(*texts[:3], "-"), texts[3:]
        if len(clock) > 1:
            clock = [pc.binary_join_element_wise(*clock, ":")]
        texts = [date, *clock]
        if not clock:
            return date
    date = pc.replace_substring_regex(texts[0], r"[ T](00?:00(:00(\.0+)?)?|12:00(:00)? AM)$", "")
    if _mostly(date, r"^\d{5}(\.0+)?$"):
        date = each_distinct(date, _serial_date)
    whole = pc.binary_join_element_wise(pc.fill_null(date, ""), as_clocks(texts[1]), *texts[2:], " ")
    return pc.utf8_trim_whitespace(whole)


def _mostly(texts: pa.Array, pattern: str) -> bool:
    return bool(2 * matches(texts, pattern).sum() > len(texts) - texts.null_count)


def _serial_date(text: str) -> str | None:
    serial = re.fullmatch(r"(\d{5})(\.0+)?", text)
    return str(np.datetime64(int(serial[1]) - _EXCEL_1970, "D")) if serial else text or None


def as_clocks(texts: pa.Array) -> pa.Array:
    """With colons, from a fraction of a day, from 830 or 083000, or from a bare hour."""
    texts = pc.replace_substring_regex(texts, r"^(1899-12-3[01]|1900-01-01|1970-01-01)[ T]", "")
    if _mostly(texts, r"^(0|1|0[.,]\d+)$") and matches(texts, r"^0[.,]").any():
        return each_distinct(texts, _day_fraction)
    if _mostly(texts, r"^\d{1,6}$"):
        digits = matches(texts, r"^\d{1,6}$")
        longest = pc.max(pc.utf8_length(texts.filter(digits))).as_py()
        padded = pc.utf8_rpad(pc.utf8_lpad(texts, longest + longest % 2, "0"), 6, "0")
        return pc.if_else(digits, pc.replace_substring_regex(padded, r"^(..)(..)(..)$", r"\1:\2:\3"), texts)
    return texts


def _day_fraction(text: str) -> str | None:
    if not re.fullmatch(r"0|1|0[.,]\d+", text):
        return text or None
    minutes, seconds = divmod(round(float(text.replace(",", ".")) * 86_400), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
