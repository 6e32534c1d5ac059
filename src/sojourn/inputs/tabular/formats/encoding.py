"""From text in any usual encoding to UTF-8."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress

from sojourn.findings import Finding, refuse
from sojourn.inputs.tabular.reader import Reader
from sojourn.inputs.tabular.values.names import fold

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "cp850")
_OTHER_PAGES = ("cp1251", "cp1253", "gbk", "cp932", "cp949", "cp950")
# A sign inside a word, as in Za³adunek, shows the wrong page.
_ODD_SIGN = re.compile(
    r"[A-Za-z][\xa1-\xaf\xb1\xb3\xb6-\xb9\xbc-\xbf\xd7\xf7\u2500-\u25ff][A-Za-z]"
    r"|[\xa3\xac\xb3\xb9\xbf][A-Za-z]"
)
_CHUNK = 2**22


def to_utf8(data: bytes, reader: Reader) -> tuple[bytes, list[Finding]]:
    """The words that the study expects in the file can tell one code page from another."""
    declared, key = reader.options.encoding, f"`encoding` under `{reader.options.section}`"
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or declared or _wide(data)
    if encoding in (None, "utf-8-sig") or (encoding == declared and "\n".encode(declared) == b"\n"):
        # Valid UTF-8 is almost never anything else, and one study's files may come from old and new systems.
        plain = data.removeprefix(codecs.BOM_UTF8)
        if _is_utf8(plain) and (declared is None or not declared.startswith("iso2022")):
            return plain, []
    if encoding not in (None, "utf-8-sig"):
        try:
            return data.decode(encoding).encode(), []
        except UnicodeError as error:
            row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            message = f"this is not {encoding} text. Correct {key}, or save the file as UTF-8."
            raise refuse("wrong_encoding", message, row=row) from None
    names = [*reader.vocabulary.columns, *reader.vocabulary.names, *reader.vocabulary.other_values]
    text, encoding = _guess(data.removeprefix(codecs.BOM_UTF8), names)
    message = (
        f"the file is not UTF-8 and was read as {encoding}. If names look wrong, set {key} "
        "(cp1250 for Central Europe, cp1251 for Cyrillic)."
    )
    finding = Finding("info" if encoding == "cp1252" else "warning", "guessed_encoding", message)
    return text.encode(), [finding]


def _wide(data: bytes) -> str | None:
    even, odd = data[0:400:2], data[1:400:2]
    if 2 * odd.count(0) > len(odd) > 4 * even.count(0):
        return "utf-16-le"
    return "utf-16-be" if 2 * even.count(0) > len(even) > 4 * odd.count(0) else None


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK], final=start + _CHUNK >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _guess(data: bytes, names: Sequence[str]) -> tuple[str, str]:
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start()) + 1 if first else 0
    lines = dict.fromkeys(line for line in data[start : start + _CHUNK].splitlines() if not line.isascii())
    sample = b"\n".join(list(lines)[:500])
    escaped = sample.decode("utf-8", "surrogateescape")
    if len(re.findall("[\x80-\u024f]", escaped)) >= len(re.findall("[\udc80-\udcff]", escaped)):
        return _patched(data), "UTF-8 with some cp1252 letters"
    page = _code_page(sample, [fold(name) for name in names if not name.isascii()])
    return data.decode(page, "replace"), page


def _code_page(sample: bytes, expected: Sequence[str]) -> str:
    readings = {}
    for page in (*_LATIN_PAGES, *_OTHER_PAGES):
        with suppress(UnicodeDecodeError):
            readings[page] = sample.decode(page)
    known = {page: sum(name in text.casefold() for name in expected) for page, text in readings.items()}
    if any(known.values()):
        return max(known, key=known.__getitem__)
    # Latin scripts have an accent here and there. In the others, most of a word is beyond ASCII.
    words = [word for word in re.findall(rb"[A-Za-z\x80-\xff]+", sample) if not word.isascii()]
    latin = [page for page in _LATIN_PAGES if page in readings]
    others = [page for page in _OTHER_PAGES if page in readings]
    letters = b"".join(words)
    if not others or 2 * sum(letter > 127 for letter in letters) < len(letters) or max(map(len, words)) < 4:
        return min(latin, key=lambda page: len(_ODD_SIGN.findall(readings[page])))
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=others).best()
    return best.encoding if best else others[0]


def _patched(data: bytes) -> str:
    def letter(escape: re.Match[str]) -> str:
        return escape[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")

    return re.sub("[\udc80-\udcff]", letter, data.decode("utf-8", "surrogateescape"))
