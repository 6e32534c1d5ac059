"""Makes Dagster's SQLite event log cheap to use for the length of a run."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from unittest.mock import patch

import dagster as dg
import sqlalchemy as sa
from dagster._core.storage.event_log import SqliteEventLogStorage
from dagster._core.storage.sqlite import SQLITE_BUSY_TIMEOUT_SECONDS


@contextmanager
def connections_kept(instance: dg.DagsterInstance) -> Iterator[None]:
    """One engine for each of the log's files. Another kind of storage is left as it is.

    Dagster makes an engine for each connection, so it opens the file and compiles each statement anew. That
    is over half of what Dagster costs a run.
    """
    events = instance.event_log_storage
    with ExitStack() as kept:
        if isinstance(events, SqliteEventLogStorage):
            connect_anew = events._connect

            @cache
            def engine(shard: str) -> sa.Engine:
                with connect_anew(shard):  # which makes the file and its tables
                    url = events.conn_string_for_shard(shard)
                made = sa.create_engine(url, connect_args={"timeout": SQLITE_BUSY_TIMEOUT_SECONDS})
                kept.callback(made.dispose)
                return made

            kept.enter_context(patch.object(events, "_connect", lambda shard: engine(shard).begin()))
            kept.enter_context(patch.object(events, "has_table", cache(events.has_table)))
        yield
