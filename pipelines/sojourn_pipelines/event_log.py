"""Makes Dagster's event log cheap to use for the length of a run."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any
from unittest.mock import patch

import dagster as dg
import sqlalchemy as sa
from dagster._core.storage.event_log import SqliteEventLogStorage
from dagster._core.storage.sqlite import SQLITE_BUSY_TIMEOUT_SECONDS


@contextmanager
def connections_kept(instance: dg.DagsterInstance) -> Iterator[None]:
    """Dagster connects anew for each statement, which is over half of what it costs a run.

    Another kind of storage is left as it is, and so is a PostgreSQL that hands out tokens for passwords.
    """
    events = instance.event_log_storage
    with ExitStack() as kept:
        if isinstance(events, SqliteEventLogStorage):
            _keep_sqlite(events, kept)
        elif type(events).__name__ == "PostgresEventLogStorage":  # whose package is an extra
            _keep_postgres(events, kept)
        yield


def _keep_sqlite(events: SqliteEventLogStorage, kept: ExitStack) -> None:
    """One engine for each of the log's files, which also keeps its compiled statements."""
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


def _keep_postgres(events: Any, kept: ExitStack) -> None:
    """The connection is tried before each use, since the server may have closed it during a long stage."""
    if events._token_provider is None:
        engine = sa.create_engine(events.postgres_url, isolation_level="AUTOCOMMIT", pool_pre_ping=True)
        kept.callback(engine.dispose)
        kept.enter_context(patch.object(events, "_engine", engine))
