"""A read-only connection to a database, whose errors give no part of its URL away."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import quote

import sqlalchemy as sa

from sojourn.inputs.sources.batch import CONNECT_SECONDS, SourceDown

# A driver's own words are never passed on from a failed connection: they quote the URL's parts, and where
# the URL is mistyped, a piece of the password may stand for the host.
_CAUSES = {
    "password|authenticat|login|denied": "the database refused the login",
    "timeout|timed out": "the database did not answer in time",
    "refused": "no database listens at that address",
    "translate host|not known|resolve": "the database's host is unknown",
    "does not exist|unknown database|unable to open": "there is no such database",
}


@contextmanager
def connected(variable: str, wait_seconds: float) -> Iterator[sa.Connection]:
    """Nothing is ever committed. Any error, also in the caller's block, becomes `SourceDown`."""
    url = _url(variable)
    try:
        connection = _connect(url)
    except ImportError as error:
        raise SourceDown(
            f"the database's driver '{error.name}' is not installed. Install it, or name another in "
            f"{variable}, as in postgresql+psycopg2://."
        ) from None
    except sa.exc.NoSuchModuleError:
        raise SourceDown(
            f"SQLAlchemy does not know the kind of database in {variable}. Start the URL like "
            "postgresql+psycopg2:// or sqlite:///, or install that database's dialect."
        ) from None
    except Exception as error:
        causes = (cause for words, cause in _CAUSES.items() if re.search(words, str(error), re.IGNORECASE))
        cause = next(causes, "the connection failed")
        raise SourceDown(f"{cause}. Check the database, and the URL in {variable}.") from None
    try:
        with connection:
            if connection.dialect.name == "postgresql":
                connection.exec_driver_sql("SET TRANSACTION READ ONLY")
                connection.exec_driver_sql(f"SET LOCAL statement_timeout = {round(wait_seconds * 1000)}")
            elif connection.dialect.name == "sqlite":
                connection.exec_driver_sql("PRAGMA query_only = ON")
            yield connection
    except SourceDown:
        raise
    except Exception as error:
        said = _without_secrets(str(getattr(error, "orig", None) or error), url).partition("\n")[0]
        raise SourceDown(f"reading failed ({said}). Check the database and the source's keys.") from None


def _url(variable: str) -> sa.URL:
    if not (text := os.getenv(variable, "").strip()):
        raise SourceDown(f"the variable {variable} is not set. Set it to the database's SQLAlchemy URL.")
    try:
        return sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise SourceDown(
            f"{variable} holds no SQLAlchemy URL. Write it like dialect+driver://user:password@host/name."
        ) from None


def _connect(url: sa.URL) -> sa.Connection:
    kind = url.get_backend_name()
    if kind == "sqlite" and url.database and "uri" not in url.query:  # or a mistyped file would be created
        url = url.set(database=f"file:{quote(url.database)}").update_query_dict({"mode": "ro", "uri": "true"})
    elif kind == "postgresql" and "psycopg" in url.get_driver_name() and "connect_timeout" not in url.query:
        url = url.update_query_dict({"connect_timeout": str(CONNECT_SECONDS)})
    return sa.create_engine(url, poolclass=sa.NullPool).connect()


def _without_secrets(text: str, url: sa.URL) -> str:
    options = [value for values in url.normalized_query.values() for value in values]
    for secret in filter(None, (url.password, *options, url.host, url.username, url.database)):
        text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", text)
    return text
