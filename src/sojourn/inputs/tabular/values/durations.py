"""Durations: numbers, `1:30:00`, `1.30` as hh.mm, `2 h`, `1d 4h`, `PT90M`."""

import math
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sojourn.findings import Finding, InputError
from sojourn.inputs.summary import VARIES
from sojourn.inputs.tabular.reader import Reader
from sojourn.inputs.tabular.values.cells import (
    distinct,
    flags,
    floats,
    is_numeric,
    matches,
    read_numbers,
    value_text,
)
from sojourn.inputs.tabular.vocabulary import UNIT_SECONDS, unit_in
from sojourn.units import SECONDS

_CLOCK = re.compile(
    r"(?:(\d+)(?: ?d(?:ays?)?,? ?\+?|[.: ](?=\d+:\d\d:\d\d)))?(\d+):([0-5]?\d)(?::([0-5]?\d))?([.,]\d+)?"
)
_HEADER_FORMATS = {"hh.mm": r"(?i)(?<![a-z])hh?[.,]mm\b", "mm.ss": r"(?i)(?<![a-z.,])mm?[.,]ss\b"}
# A true decimal is below .60 with probability 0.6, so 3 in a row are with 0.2, and 14 with under 0.001.
_ENOUGH_TO_WARN, _ENOUGH_TO_REFUSE = 3, 14
_TERM = re.compile(r"(\d+(?:[.,]\d+)?|\.\d+) ?([a-z]+)\.?(?:,? (?:and )?)?")
_ISO = re.compile(r"p(\d+w)?([\d.]+d)?(?:t([\d.]+h)?([\d.]+m)?([\d.]+s)?)?")


def read_durations(cells: pa.Array, header: str, reader: Reader, word: str | None = None) -> np.ndarray:
    """In the reader's unit, and NaN where a cell is empty or cannot be read. `word` is the unit of bare
    numbers, if the header does not end with it."""
    word = word or unit_in(header)
    if pa.types.is_duration(cells.type):
        return cells.to_numpy(zero_copy_only=False) / np.timedelta64(reader.unit_seconds, "s")
    if is_numeric(cells):
        return _in_time_unit(floats(cells), header, word, reader)
    texts = value_text(cells)
    values = read_numbers(texts, reader.options, reader.separator)
    spelt = np.isnan(values) & flags(texts.is_valid())
    values = np.array(_in_time_unit(values, header, word, reader))
    if spelt.any():
        codes, spellings = distinct(pc.utf8_lower(texts.filter(spelt)))
        lead = _leading_unit(spellings, header, reader)
        seconds = np.array([_seconds(text, lead, reader.options.decimal) for text in spellings.to_pylist()])
        values[spelt] = seconds[codes] / reader.unit_seconds
    return values


def _in_time_unit(values: np.ndarray, header: str, word: str | None, reader: Reader) -> np.ndarray:
    format: str | None = reader.options.duration_format
    format = format or next((name for name, sign in _HEADER_FORMATS.items() if re.search(sign, header)), None)
    if format in _HEADER_FORMATS:
        whole, sixtieths = np.trunc(values), np.round(100 * (values - np.trunc(values)), 4)
        valid = (np.abs(sixtieths) < 60) & (sixtieths % 1 == 0)
        return _scaled(
            np.where(valid, 60 * whole + sixtieths, np.nan), 60 if format == "hh.mm" else 1, reader
        )
    if format is None:
        _doubt_decimals(values, header, word, reader)
    if reader.options.duration_unit:
        return _scaled(values, SECONDS[reader.options.duration_unit], reader)
    return by_header_unit(values, header, word, reader, "`duration_unit`")


def _doubt_decimals(values: np.ndarray, header: str, word: str | None, reader: Reader) -> None:
    """Two decimals that never reach .60 are a sign of minutes after the point, or of seconds."""
    unit = reader.options.duration_unit
    seconds = SECONDS[unit] if unit else UNIT_SECONDS[word] if word else reader.unit_seconds
    if seconds not in (SECONDS["hour"], SECONDS["minute"]):
        return
    some = values[:: len(values) // 10_000 + 1]
    hundredths = np.round(100 * some[some > 0], 4)
    if (hundredths % 1).any() or (hundredths % 100 >= 60).any():
        return
    # Halves and quarters are as usual in decimals, and below 1 the values may just all be small.
    telling = np.unique(hundredths[hundredths % 25 != 0])
    large = telling[telling > 100]
    if len(telling) < _ENOUGH_TO_WARN or not (hundredths > 100).any():
        return
    example = (large if large.size else telling)[0] / 100
    format = "hh.mm" if seconds == SECONDS["hour"] else "mm.ss"
    message = (
        f"no duration has decimals of .60 or more, so {example:.2f} may stand for "
        f"{f'{example:.2f}'.replace('.', ':')}. Under `{reader.options.section}`, set `duration_format: "
        f"{format}` if it does, or `duration_format: decimal` if it is a plain number."
    )
    data = {"duration_formats": [format, "decimal"], **VARIES}
    if len(large) >= _ENOUGH_TO_REFUSE:
        raise InputError(Finding("error", "ambiguous_duration", message, column=header, data=data))
    reader.findings.append(Finding("warning", "ambiguous_duration", message, column=header, data=data))


def by_header_unit(values: np.ndarray, header: str, word: str | None, reader: Reader, key: str) -> np.ndarray:
    """Bare numbers are in the reader's unit, unless their header plainly names another as `word`."""
    if word is None or UNIT_SECONDS[word] == reader.unit_seconds or np.isnan(values).all():
        return values
    message = (
        f"the header says '{word}', so its numbers were converted from that to {reader.time_unit}s. "
        f"Set {key} under `{reader.options.section}` if that is wrong."
    )
    reader.findings.append(Finding("warning", "unit_from_header", message, column=header))
    return _scaled(values, UNIT_SECONDS[word], reader)


def _scaled(values: np.ndarray, seconds: float, reader: Reader) -> np.ndarray:
    return values if seconds == reader.unit_seconds else values * seconds / reader.unit_seconds


def _leading_unit(spellings: pa.Array, header: str, reader: Reader) -> int:
    """Seconds in the first field of 1:30."""
    if reader.options.duration_unit:
        return 60 if reader.options.duration_unit in ("minute", "second") else 3600
    if re.search(r"(?i)h ?: ?m", header):
        return 3600
    if re.search(r"(?i)m(in)? ?: ?s", header):
        return 60
    short = matches(spellings, r"^\d+:\d\d$")
    if short.any():
        message = (
            "durations like 1:30 were read as hours and minutes. Set `duration_unit: minute` under "
            f"`{reader.options.section}` if they are minutes and seconds, "
            "or `duration_unit: hour` to confirm."
        )
        reader.findings.append(Finding("warning", "short_clock_duration", message, column=header))
    return 3600


def _seconds(text: str, lead: int, decimal: str | None) -> float:
    if text.startswith("-"):
        return -_seconds(text.lstrip("- "), lead, decimal)
    if clock := _CLOCK.fullmatch(text.removesuffix("h").strip()):
        days, first, second, third, fraction = clock.groups()
        rest = float(fraction.replace(",", ".")) if fraction else 0.0
        if third is None and not days and (fraction or lead == 60):
            return float(first) * 60 + int(second) + rest
        return float(days or 0) * 86_400 + float(first) * 3600 + int(second) * 60 + int(third or 0) + rest
    if iso := _ISO.fullmatch(text):
        text = "".join(iso.groups(""))
    text = re.sub(r"(?<=\dh) ?([0-5]\d)$", r"\1m", text)
    terms = _TERM.findall(text)
    if not terms or _TERM.sub("", text) or any(word not in UNIT_SECONDS for _, word in terms):
        return math.nan
    return sum(_amount(amount, decimal) * UNIT_SECONDS[word] for amount, word in terms)


def _amount(text: str, decimal: str | None) -> float:
    if grouped := re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}", text):
        if decimal is None and grouped[1] == ",":
            return math.nan
        if grouped[1] != (decimal or "."):
            return float(text.replace(grouped[1], ""))
    return float(text.replace(",", "."))
