"""No row of a table is lost or doubled, and no secret gets out."""

import signal
import socket
import subprocess
import time
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from fleet import free_port, postgres
from kills import SOJOURN
from plants import edit
from sojourn.inputs.sources import database as reading
from sojourn.refresh import pulling
from sojourn.store.inbox import Inbox
from sojourn.store.layout import Store
from source_studies import Database, codes, kept_rows, pull_once, sqlite, with_source

CURSORS = {
    "bigint": lambda n: 2**60 + n,
    "text": lambda n: f"k'{n:04}",
    "timestamp": lambda n: str(datetime(2026, 1, 1) + timedelta(microseconds=n)),
    "timestamptz": lambda n: str(datetime(2026, 10, 25, tzinfo=UTC) + timedelta(minutes=20 * n)),
    "date": lambda n: str(datetime(2026, 1, 1).date() + timedelta(days=n)),
    "numeric(30, 3)": lambda n: str(10**9 + Decimal(n) / 1000),
    "double precision": lambda n: n / 10,
}


@pytest.fixture(scope="module")
def server():
    with postgres() as url:
        yield url


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.fleet)])
def db(request, tmp_path, monkeypatch):
    if request.param == "sqlite":
        return sqlite(tmp_path, monkeypatch)
    db = Database(request.getfixturevalue("server"))
    db.run("drop schema public cascade; create schema public")
    monkeypatch.setenv("PLANT_DB", db.url)
    return db


@pytest.fixture
def study(db, tmp_path):
    """It has pulled the rows 1 to 3."""
    db.run("create table states (id integer, state text)")
    db.run("insert into states values (1, 'a'), (2, 'b'), (3, 'c')")
    folder = with_source(tmp_path / "study")
    assert pull_once(folder).rows == 3
    return folder


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", CURSORS)
def test_each_row_comes_once_among_ties_and_identical_rows(db, tmp_path, monkeypatch, kind, seed):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(reading, "BATCH_ROWS", int(rng.integers(1, 6)))
    db.run(f"create table states (id {kind}, step integer, state text)")
    study = with_source(tmp_path / "study")
    steps = (rng.random(60) < 0.15).cumsum().tolist()
    rows = [{"id": CURSORS[kind](n), "step": n, "state": str(rng.choice(["a", "b"]))} for n in steps]
    cuts = [0, *sorted(rng.choice(range(1, 60), 7, replace=False)), 60]
    for first, last in pairwise(cuts):
        monkeypatch.setenv("PGTZ", str(rng.choice(["UTC", "Europe/Warsaw"])))
        db.run("insert into states values (:id, :step, :state)", rows[first:last])
        pulled = pull_once(study)
        assert pulled.rows == last - first
        assert set(codes(pulled)) <= {"cursor_ties"}
    assert pull_once(study) == pulling.Pulled()
    kept = kept_rows(study)
    assert sorted(zip(kept["step"], kept["state"], strict=True)) == sorted(
        (row["step"], row["state"]) for row in rows
    )


@pytest.mark.parametrize(("key", "said"), [(", primary key (n)", []), ("", ["cursor_ties"])])
def test_ties_come_in_the_order_of_the_primary_key_or_with_a_warning(db, tmp_path, key, said):
    db.run(f"create table states (id integer, n text{key})")
    db.run("insert into states values (1, 'c'), (1, 'a'), (1, 'b')")
    assert codes(pull_once(study := with_source(tmp_path / "study"))) == said
    assert said or kept_rows(study)["n"].tolist() == ["a", "b", "c"]


@pytest.mark.slow
def test_a_killed_pull_loses_and_doubles_nothing(db, tmp_path):
    rows = pd.DataFrame({"id": np.arange(3000) // 70, "state": np.arange(3000) % 3})
    db.append(rows)
    study, rng, kills = with_source(tmp_path / "study"), np.random.default_rng(0), 0
    small = (
        "import sojourn.inputs.sources.database as d, sojourn_pipelines.cli as c; d.BATCH_ROWS=20; c.main()"
    )
    while kills < 6:
        before = Inbox(Store(study), keep=False).pulled
        with subprocess.Popen([SOJOURN[0], "-c", small, "pull", study]) as process:
            while process.poll() is None and Inbox(Store(study), keep=False).pulled == before:
                time.sleep(0.001)
            time.sleep(rng.uniform(0, 0.02))
            process.kill()
        if process.returncode != -signal.SIGKILL:
            break
        kills += 1
    assert kills >= 2
    assert set(codes(pull_once(study))) <= {"cursor_ties"}
    assert kept_rows(study).value_counts().to_dict() == rows.value_counts().to_dict()


def test_rows_that_a_cursor_cannot_reach_are_noticed_and_fetched_on_request(db, study):
    db.run("insert into states values (null, 'd'), (0, 'e'), (4, 'f')")
    pulled = pull_once(study)
    assert [(f.code, f.data["rows"]) for f in pulled.findings] == [("null_cursor", 1), ("late_rows", 1)]
    assert "".join(kept_rows(study)["state"]) == "abcf"
    assert codes(pull_once(study, again=True)) == ["null_cursor"]
    assert "".join(kept_rows(study)["state"]) == "eabcf"


def test_an_updated_row_is_not_doubled_and_a_deleted_one_stays(db, study):
    db.run("update states set state = 'z' where id = 3")
    db.run("delete from states where id = 1")
    db.run("insert into states values (4, 'd')")
    assert codes(pull_once(study)) == ["source_rows_changed", "rows_gone"]
    assert "".join(kept_rows(study)["state"]) == "abcd"


@pytest.mark.parametrize(
    ("old", "new"),
    [("cursor: id", "cursor: state"), ("table: states", "query: select * from states"), ("plant:", "other:")],
)
def test_a_changed_source_is_refused(db, study, old, new):
    db.run("insert into states values (4, 'd')")
    edit(study, old, new)
    assert codes(pull_once(study, "other" if "other" in new else "plant")) == ["source_changed"]
    assert len(kept_rows(study)) == 3


def test_a_query_may_hold_colons_percent_signs_and_a_comment(db, study):
    query = "select id as \"Row Id\", ':a' || state as state from states where state not like 'b%' -- no b"
    edit(study, "{url_env: PLANT_DB, table: states, cursor: id}", "")
    with (study / "study.yaml").open("a") as file:
        file.write(f"    url_env: PLANT_DB\n    cursor: row id\n    query: |\n      {query}\n")
    assert codes(pull_once(study, again=True)) == []
    assert kept_rows(study)["state"].tolist() == [":aa", ":ac"]


def test_a_view_in_a_named_schema(db, study):
    db.run("create view recent as select * from states where id > 1")
    edit(study, "table: states", f"table: {'main' if db.engine.name == 'sqlite' else 'public'}.recent")
    assert pull_once(study, again=True) == pulling.Pulled(1, 2)


def test_a_cursor_that_ignores_case_doubles_nothing(tmp_path, monkeypatch):
    db, study = sqlite(tmp_path, monkeypatch), with_source(tmp_path / "study")
    db.run("create table states (id text collate nocase)")
    db.run("insert into states values ('A'), ('a')")
    pull_once(study)
    assert "count as equal" in pull_once(study).findings[0].message
    assert len(kept_rows(study)) == 2


def test_names_stay_names(db, tmp_path):
    db.run('create table "order; list" ("from -- to" integer, state text)')
    db.run("insert into \"order; list\" values (1, 'a')")
    study = with_source(tmp_path / "study", "url_env: PLANT_DB, table: order; list, cursor: from -- to")
    assert pull_once(study).rows == 1
    edit(study, "from -- to", "1 + 1")
    assert "there is no column '1 + 1'" in pull_once(study, again=True).findings[0].message
    assert len(kept_rows(study)) == 1


def test_nothing_is_written_to_the_source(db, study):
    query = "select * from states"
    if db.engine.name == "postgresql":
        db.run("create sequence counter")
        query = "select nextval('counter') as id"
    with reading.connected("PLANT_DB", 5) as connection:
        assert connection.exec_driver_sql("select count(*) from states").scalar() == 3
        with pytest.raises(Exception, match=r"read-?only"):
            connection.exec_driver_sql("delete from states")
    with_source(study, f'url_env: PLANT_DB, cursor: id, query: "{query}"')
    assert codes(pull_once(study, again=True)) == (["source_down"] if "nextval" in query else [])


def test_any_column_type_can_be_kept(db, tmp_path):
    if db.engine.name == "postgresql":
        db.run("""create table states as select 1 as id, gen_random_uuid() u, '{"a": [1]}'::jsonb j,
            'x'::bytea b, 'NaN'::numeric n, interval '1 hour' i, time '08:00' t, array[1] a, null::text e""")
    else:
        db.run("create table states as select 1 as id, 'a' as mixed, x'ff' b union select 1, 2.5, null")
    study = with_source(tmp_path / "study")
    assert pull_once(study).rows == len(kept_rows(study)) == db.run("select count(*) from states")[0][0]
    assert pull_once(study) == pulling.Pulled()


@pytest.mark.parametrize(
    ("url", "said"),
    [
        ("", "PLANT_DB is not set"),
        ("s3cret", "holds no SQLAlchemy URL"),
        ("postgresql://ann:pw@127.0.0.1:s3cret/plant", "holds no SQLAlchemy URL"),
        ("nosuch://ann:s3cret@127.0.0.1:{port}/plant", "does not know the kind"),
        ("postgresql+pg8000://ann:s3cret@127.0.0.1:{port}/plant", "driver 'pg8000' is not installed"),
        ("sqlite:///{folder}/s3cret.db", "no such database"),
        pytest.param(
            "postgresql+psycopg2://ann:s3cret@127.0.0.1:{port}/plant", "listens", marks=pytest.mark.fleet
        ),
    ],
)
def test_a_bad_url_is_explained_and_never_quoted(tmp_path, monkeypatch, caplog, url, said):
    monkeypatch.setenv("PLANT_DB", url.format(port=free_port(), folder=tmp_path))
    (finding,) = pull_once(with_source(tmp_path / "study")).findings
    assert (finding.severity, finding.code, finding.data) == ("error", "source_down", {"source": "plant"})
    assert said in finding.message
    assert not any(secret in finding.message + caplog.text for secret in ("s3cret", "127.0.0.1", "ann:"))
    assert list(tmp_path.iterdir()) == [tmp_path / "study"]


@pytest.mark.fleet
def test_a_refused_login_a_slow_query_and_a_silent_server(server, tmp_path, monkeypatch):
    monkeypatch.setattr(pulling, "WAIT_SECONDS", 1)
    study = with_source(
        tmp_path / "study", "url_env: PLANT_DB, cursor: id, query: select 1 id from pg_sleep(20)"
    )
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for url, said in (
            (server.replace("@", "x@"), "refused the login|no answer came"),
            (server, "no answer came|statement timeout"),
            (f"postgresql+psycopg2://a:b@127.0.0.1:{silent.getsockname()[1]}/c", "no answer came"),
        ):
            monkeypatch.setenv("PLANT_DB", url)
            started = time.monotonic()
            (finding,) = pull_once(study).findings
            assert any(words in finding.message for words in said.split("|"))
            assert time.monotonic() - started < 8
