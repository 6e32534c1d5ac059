"""Tables of the failure records, as they were understood."""

from sojourn.tables.logs import ZONED
from sojourn.tables.schema import LIFETIME_UNIT, SOJOURN_UNIT, Column, Table

_UNIT = Column("unit", "text", "The machine or ship; missing where the records name none.")
_ITEM = Column("item", "text", "The tag of the copy; missing where a life table names none.")
_BLOCK = Column("block", "text", "The block that it is a copy of; missing where a life table implies none.")

FAILURES = Table(
    "failures",
    "A row for each failure in the work orders, by unit, item and time; and each row of a life table.",
    (
        _UNIT,
        _ITEM,
        _BLOCK,
        Column("component", "text", "The kind of part; missing where the records name none of the block's."),
        Column("failed", "boolean", "False only for a life table's items that still worked at `age`."),
        Column("count", "integer", "How many items the row stands for: 1, unless a life table says more."),
        Column("failed_at", "timestamp", "When it failed, where orders have dates. No zone counts as UTC."),
        Column("restored_at", "timestamp", "When it worked again, where that is known."),
        Column("start", "number", "When it failed: the order's number, or time since 1970.", SOJOURN_UNIT),
        Column("end", "number", "When it worked again, on the same scale, where known.", SOJOURN_UNIT),
        Column("open", "boolean", "Whether it is still down. If not, a missing `end` is merely unknown."),
        Column("date_only", "boolean", "Whether a time was a bare date, and stands for that day's start."),
        Column("orders", "integer", "How many work orders were joined into it; missing in a life table."),
        Column("entry", "number", "In a life table, the age at which observation began.", LIFETIME_UNIT),
        Column("age", "number", "In a life table, the age at failure or when last seen.", LIFETIME_UNIT),
        Column("file", "text", "The file of its first row, below failures/."),
        Column(
            "row", "integer", "That row: its line or sheet row, or its number in Parquet and JSON arrays."
        ),
    ),
)

ITEM_SPANS = Table(
    "item_spans",
    "Each known item's first and last time in work orders of any kind, also those that `where` leaves out.",
    (
        _UNIT,
        _ITEM,
        _BLOCK,
        Column("start", "number", "The earliest time, on the scale of `failures.start`.", SOJOURN_UNIT),
        Column("end", "number", "The latest time of a failure, a restoration or other work.", SOJOURN_UNIT),
    ),
    published=False,
)

RECORD_PERIOD = Table(
    "record_period",
    "One row, if any failure records were read: `failures.observed` on the scale of `failures.start`.",
    (
        Column("start", "number", "Missing where the study gives none.", SOJOURN_UNIT),
        Column("end", "number", "Missing where the study gives none.", SOJOURN_UNIT),
        Column("dated", "boolean", "Whether that scale is time since 1970 UTC, and not plain numbers."),
        ZONED,
    ),
    published=False,
)
