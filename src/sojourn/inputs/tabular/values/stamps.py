"""Dates with clocks and offsets, from text."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sojourn.inputs.tabular.values.cells import distinct, flags, floats, matches
from sojourn.inputs.tabular.values.dates import check_new_year, no_year, read_dates, year_of
from sojourn.study.tabular import TableOptions

NAT = np.datetime64("NaT", "us")
_FIELDS = (
    r"^(?P<date>|.*?\D)(?P<hour>\d{1,2}):(?P<minute>\d{1,2})"
    r"(?::(?P<second>\d{1,2})(?:[.,:](?P<fraction>\d+))?)?(?P<rest>|[^\d:].*)$"
)
_DAY = r"(\d{1,4}[-/.]\w+[-/.]\d{1,4}\.?[ ,t_-]+|\d{8}[ t_-]?)"
# Clocks written without a colon.
_REWRITES = (
    (rf"^{_DAY}(\d\d)[.-]?(\d\d)[.-]?(\d\d)(\D.*)?$", r"\1 \2:\3:\4\5"),
    (rf"^{_DAY}(\d\d?)[.h-]?(\d\d)([^\d:].*)?$", r"\1 \2:\3\4"),
    (r"^(\d\d?)[.h](\d\d)$", r"\1:\2"),
    (r"(^| )(\d\d?) ?([ap])\.?m\.?$", r"\1\2:00 \3m"),
    (r"(\d+) ?[時时시] ?(\d+) ?[分분] ?(\d+) ?[秒초]", r"\1:\2:\3"),
    (r"(\d+) ?[時时시] ?(\d+) ?[分분]", r"\1:\2"),
)
_HALF_DAY = re.compile(r"(?<![a-z])(?:(a\.? ?m\b\.?|上午|午前|오전)|(p\.? ?m\b\.?|下午|午後|오후))")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?(\d\d))?(?: ?[\[(].*[\])]| [a-z]{3,5})?")
_ZONE_HOURS = {
    0: "z utc gmt wet",
    1: "cet mez bst west",
    2: "cest mesz eet sast",
    3: "eest msk",
    8: "sgt hkt awst",
    9: "jst kst",
    10: "aest",
    11: "aedt",
    12: "nzst",
    13: "nzdt",
    -4: "edt",
    -5: "est cdt",
    -6: "cst mdt",
    -7: "mst pdt",
    -8: "pst",
}
_ZONES = {name: hours * 3600 for hours, names in _ZONE_HOURS.items() for name in names.split()}


@dataclass(frozen=True)
class Stamps:
    """In microseconds: UTC where `zoned`, else by the wall clock; on 1970-01-01 where `dateless`."""

    values: np.ndarray
    zoned: np.ndarray
    dateless: np.ndarray

    @classmethod
    def whole(cls, values: np.ndarray, zoned: bool) -> "Stamps":
        return cls(values, np.full(len(values), zoned), np.zeros(len(values), bool))


def typed_stamps(cells: pa.Array) -> Stamps:
    zone = getattr(cells.type, "tz", None)
    values = cells.cast(pa.timestamp("us", zone), safe=False).to_numpy(zero_copy_only=False)
    return Stamps.whole(values, zone is not None)


def patterned_stamps(texts: pa.Array, pattern: str, options: TableOptions) -> Stamps:
    yearless = re.search("%[mbB]", pattern) and not re.search("%[YyG]", pattern)
    if yearless and not options.year:
        raise no_year(str(texts[0]), options)

    def read(text: str) -> datetime | None:
        try:
            if yearless and options.year:
                stamp = datetime.strptime(f"2000 {text}", f"%Y {pattern}")  # a leap year has every day
                stamp = stamp.replace(year=year_of(stamp.month, options.year))
            else:
                stamp = datetime.strptime(text, pattern)
            return stamp.astimezone(UTC).replace(tzinfo=None) if stamp.tzinfo else stamp
        except (ValueError, OverflowError):
            return None

    codes, spellings = distinct(texts)
    stamps = [read(text) for text in spellings.to_pylist()]
    if yearless:
        check_new_year({stamp.month for stamp in stamps if stamp}, options)
    values = np.array(stamps, dtype="datetime64[us]")
    return Stamps.whole(values[codes], "%z" in pattern)


def read_stamps(texts: pa.Array, options: TableOptions) -> Stamps:
    """NaT where a text is missing or is no time."""
    for zone in (None, "UTC"):
        try:
            kind = pa.timestamp("us", zone)
            texts[:100].cast(kind)  # a cast that fails on every cell is slow to say so
            return typed_stamps(texts.cast(kind))
        except pa.ArrowInvalid:
            continue
    fields = _split(pc.utf8_lower(texts))
    hour, minute, second = (_digits(fields[name]) for name in ("hour", "minute", "second"))
    fraction = _digits(pc.utf8_rpad(pc.utf8_slice_codeunits(fields["fraction"], 0, 6), 6, "0"))

    codes, surroundings = distinct(pc.binary_join_element_wise(fields["date"], fields["rest"], "\n"))
    dates, halves, offsets = zip(
        *(_around(text, options.timezone is not None) for text in surroundings.to_pylist()), strict=True
    )
    dateless = np.array([not text.strip() for text in dates])
    days = np.where(dateless, np.datetime64(0, "us"), read_dates(dates, options))[codes]
    half, offset = np.array(halves)[codes], np.array(offsets)[codes]

    valid = (
        flags(texts.is_valid()) & (minute < 60) & (second <= 60) & ((half < 0) | (hour <= 12) | (half == 12))
    )
    hour = np.where(half < 0, hour, hour % 12 + half)
    seconds = hour * 3600 + minute * 60 + second
    valid &= seconds <= 86_400
    zoned = ~np.isnan(offset)
    ticks = (seconds - np.where(zoned, offset, 0).astype(np.int64)) * 1_000_000 + fraction
    return Stamps(
        np.where(valid, days + ticks.astype("timedelta64[us]"), NAT), zoned, dateless[codes] & valid
    )


def _split(texts: pa.Array) -> dict[str, pa.Array]:
    """The clock's digits, and the text before and after. A date alone stands for its midnight."""
    for pattern, replacement in _REWRITES:
        bare = flags(texts.is_valid()) & ~matches(texts, r"(^|[^+\d])\d+:\d")
        if not bare.any():
            break
        texts = pc.if_else(bare, pc.replace_substring_regex(texts, pattern, replacement), texts)
    found = pc.extract_regex(texts, _FIELDS)
    fields = {field.name: pc.struct_field(found, field.name) for field in found.type}
    fields["date"] = pc.coalesce(fields["date"], texts)
    return {name: pc.fill_null(text, "") for name, text in fields.items()}


def _digits(texts: pa.Array) -> np.ndarray:
    return floats(pc.utf8_lpad(texts, 1, "0")).astype(np.int64)


def _around(text: str, zone_is_set: bool) -> tuple[str, int, float]:
    """From what surrounds a clock: the date's text, the hours that am or pm adds or -1, and the offset."""
    half = _HALF_DAY.search(text)
    before, _, after = _HALF_DAY.sub("", text).partition("\n")
    after, offset = after.strip(" ,'\""), np.nan
    if numeric := _OFFSET.search(after):
        sign, hours, minutes = numeric.groups("0")
        if numeric.start() == 0 or after[numeric.start() - 1] == " ":
            offset = int(f"{sign}1") * (int(hours) * 3600 + int(minutes) * 60)
            after = _OFFSET.sub("", after, count=1)
    words = []
    for word in after.split():
        if word.strip("()") in _ZONES:
            offset = _ZONES[word.strip("()")] if np.isnan(offset) else offset
        elif word not in ("h", "hrs", "uhr") and not (zone_is_set and re.fullmatch(r"[a-z]{1,3}[sd]t", word)):
            words.append(word)
    return " ".join([before, *words]), -1 if half is None else 12 * bool(half[2]), offset
