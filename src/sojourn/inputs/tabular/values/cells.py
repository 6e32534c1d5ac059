"""Columns of cells, whatever their Arrow type, as text, codes or numbers."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sojourn.findings import refuse
from sojourn.inputs.tabular.values.names import BLANKS, tidy
from sojourn.study.tabular import TableOptions

# Where a time or a number is expected. In a column of names these words are like any other.
NO_VALUE = (*BLANKS, "na", "n/a", "nan", "nat", "null", "none", "nil", "\\n", "(null)", "<na>")
_SPACED = r"^[+-]?\d{1,3}([ ']\d{3})+([.,]\d+)?$"
_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


def is_numeric(cells: pa.Array) -> bool:
    kind = cells.type
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind))


def is_text(cells: pa.Array) -> bool:
    return not (is_numeric(cells) or pa.types.is_temporal(cells.type))


def as_text(cells: pa.Array) -> pa.Array:
    """Each cell as it would be written, and an empty text for a missing one."""
    if pa.types.is_floating(cells.type):
        cells = pc.if_else(pc.is_nan(cells), None, cells)
    return pc.fill_null(cells.cast(pa.string()), "")


def distinct(cells: pa.Array) -> tuple[np.ndarray, pa.Array]:
    """Codes, and the texts that they stand for. Some texts may be unused."""
    encoded = cells if pa.types.is_dictionary(cells.type) else pc.dictionary_encode(cells)
    texts, codes = as_text(encoded.dictionary), encoded.indices
    if codes.null_count:
        codes = pc.fill_null(codes.cast(pa.int32()), len(texts))
        texts = pa.concat_arrays([texts, pa.array([""])])
    return codes.to_numpy(), texts


def each_distinct(texts: pa.Array, change: Callable[[str], str | None]) -> pa.Array:
    codes, values = distinct(texts)
    return pa.array([change(value) for value in values.to_pylist()], pa.string()).take(codes)


def joined(columns: Sequence[pa.Array]) -> pa.Array:
    """Several columns as one text, with spaces between."""
    if len(columns) == 1:
        return columns[0]
    texts = [
        pc.replace_substring_regex(pc.utf8_trim_whitespace(as_text(column)), r"^(\d+)\.0+$", r"\1")
        for column in columns
    ]
    return pc.utf8_trim_whitespace(pc.binary_join_element_wise(*texts, " "))


def value_text(cells: pa.Array) -> pa.Array:
    """Cells that should hold a time or a number, as trimmed plain text, and null where there is none."""
    texts = pc.utf8_trim_whitespace(as_text(cells))
    if not pc.all(pc.ascii_is_printable(texts), min_count=0).as_py():
        texts = each_distinct(texts, _plain)
    return pc.if_else(pc.is_in(pc.ascii_lower(texts), pa.array(NO_VALUE)), None, texts)


def _plain(text: str) -> str:
    return tidy(unicodedata.normalize("NFKC", text)).replace("\u2212", "-").replace("\u2019", "'")


def matches(texts: pa.Array, pattern: str) -> np.ndarray:
    return flags(pc.match_substring_regex(texts, pattern))


def flags(booleans: pa.Array) -> np.ndarray:
    return pc.fill_null(booleans, False).to_numpy(zero_copy_only=False)


def floats(cells: pa.Array) -> np.ndarray:
    """NaN for a missing or infinite value."""
    if pa.types.is_float32(cells.type):
        cells = cells.cast(pa.string())  # so that 0.1 stays 0.1
    values = cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    infinite = np.isinf(values)
    return np.where(infinite, np.nan, values) if infinite.any() else values


def read_numbers(texts: pa.Array, options: TableOptions, separator: str | None) -> np.ndarray:
    """Numbers with either decimal mark and any grouping of thousands; NaN for all else."""
    if options.decimal != "," and separator != ";":
        try:
            return floats(texts)
        except pa.ArrowInvalid:
            pass
    texts = pc.if_else(matches(texts, _SPACED), pc.replace_substring_regex(texts, "[ ']", ""), texts)
    mark = options.decimal or _decimal_mark(texts, separator, options.section)
    for group in ",.":
        grouped = matches(texts, rf"^[+-]?[1-9]\d{{0,2}}(\{group}\d{{3}})+([^\d{group}]\d+)?$")
        if group == mark:
            grouped = grouped & ~matches(texts, _either_way(group))
        if grouped.any():
            texts = pc.if_else(grouped, pc.replace_substring(texts, group, ""), texts)
    texts = pc.replace_substring(texts, ",", ".")
    return floats(pc.if_else(matches(texts, _PLAIN), texts, None))


def _either_way(mark: str) -> str:
    return rf"^[+-]?[1-9]\d{{0,2}}\{mark}\d{{3}}$"


def _decimal_mark(texts: pa.Array, separator: str | None, section: str) -> str:
    """Decided from the whole column, since 1,234 alone could be either."""
    unsure = {mark: matches(texts, _either_way(mark)) for mark in ".,"}
    if not (unsure["."].any() or unsure[","].any()):
        return "."
    shown = [
        mark
        for mark, other in (".,", ",.")
        if (
            matches(texts, rf"^[+-]?[\d{other}]*\{mark}\d+$|^\d+(\{other}\d{{3}}){{2,}}$") & ~unsure[mark]
        ).any()
    ]
    if len(shown) == 1:
        return shown[0]
    if not unsure[","].any():
        # Only where semicolons hint at a European export, and all else is a small whole number.
        small, large = matches(texts, r"^\d{1,3}$").any(), matches(texts, r"^\d{4,}$").any()
        if shown or separator != ";" or large or not small:
            return "."
    elif separator == ";" and not shown and not unsure["."].any():
        return ","
    example = texts[int(np.argmax(unsure[","] if unsure[","].any() else unsure["."]))].as_py()
    raise refuse(
        "ambiguous_number",
        f"'{example}' could be {example.replace(',', '.')} or {re.sub('[.,]', '', example)}. "
        f"Say which mark is the decimal one: `decimal: point` or `decimal: comma` under `{section}`.",
    )
