import subprocess
import sys
from contextlib import contextmanager

import duckdb
import pyarrow as pa
import pytest

from sojourn import InputError
from sojourn.report.export import to_duckdb

TABLES = [("states", pa.table({"n": range(200)}))]
EDITOR = """
import duckdb, sys
database = duckdb.connect(sys.argv[1])
database.execute("delete from states where n >= 115")
print(flush=True)
input()
"""


@contextmanager
def editing(path):
    """Another program with a change in its `.wal` file. It is killed, and so leaves that file."""
    with subprocess.Popen(
        [sys.executable, "-c", EDITOR, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as editor:
        editor.stdout.readline()
        yield
        editor.kill()


@pytest.mark.parametrize("left_as", ["all.duckdb.wal", ".all.duckdb.unfinished.wal"])
def test_a_stale_wal_file_is_not_replayed(tmp_path, left_as):
    path = tmp_path / "all.duckdb"
    to_duckdb(TABLES, path)
    with editing(path):
        pass
    (tmp_path / "all.duckdb.wal").rename(tmp_path / left_as)
    to_duckdb(TABLES, path)
    assert list(tmp_path.iterdir()) == [path]
    with duckdb.connect(path) as database:
        assert database.sql("select count(*) from states").fetchall() == [(200,)]


def test_a_database_that_is_open_for_writing_is_not_replaced(tmp_path):
    path = tmp_path / "all.duckdb"
    to_duckdb(TABLES, path)
    with editing(path), pytest.raises(InputError, match="Close it"):
        to_duckdb(TABLES, path)
