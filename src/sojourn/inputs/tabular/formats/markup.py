"""Tables in HTML or Excel 2003 XML, which many plant systems export under the name .xls."""

from functools import partial
from html.parser import HTMLParser

from sojourn import limits
from sojourn.inputs.tabular.formats.table import RawTable, grid_table, size, too_large, unreadable
from sojourn.inputs.tabular.reader import Reader


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self._in_cell = False
        self._spanned = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        numbers = {
            key: min(int(value), 256) for key, value in attrs if value and value.isascii() and value.isdigit()
        }
        tag = tag.removeprefix("ss:")
        if tag == "table":
            self.tables.append([])
            self._in_cell = False
        elif tag in ("tr", "row") and self.tables:
            self.tables[-1].append([])
            self._in_cell, self._spanned = False, 0
        elif tag in ("td", "th", "cell") and self.tables and self.tables[-1]:
            row = self.tables[-1][-1]
            row.extend([""] * max(self._spanned + 1, numbers.get("ss:index", 0) - len(row)))
            self._in_cell = True
            self._spanned = numbers.get("colspan", 1) - 1 + numbers.get("ss:mergeacross", 0)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "table"):
            self._in_cell = False

    def handle_data(self, data: str) -> None:
        if self._in_cell:
            self.tables[-1][-1][-1] += data


def markup_tables(data: bytes, reader: Reader) -> list[RawTable]:
    if len(data) > limits.WHOLE_DOCUMENT_BYTES:
        raise too_large(f"is over {size(limits.WHOLE_DOCUMENT_BYTES)} of HTML or XML")
    parser = _Tables()
    parser.feed(data.decode())
    tables = [
        grid_table(partial(enumerate, rows, 1), reader, str(number))
        for number, rows in enumerate(parser.tables, 1)
        if not reader.options.sheet or str(number) in reader.options.sheet
    ]
    if not tables:
        raise unreadable("this is HTML or XML without a table to read. Export it as CSV.")
    return tables
