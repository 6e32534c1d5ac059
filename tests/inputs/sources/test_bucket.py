"""Each object under a prefix is taken once, and again when it changes."""

import socket
import sys

import boto3
import pytest
from moto.server import ThreadedMotoServer

from fleet import free_port
from plants import events, refresh, stored
from sojourn.inputs.sources import bucket
from sojourn.store.inbox import Inbox
from sojourn.store.layout import Store
from source_studies import codes, files_in, pull_once, with_source


@pytest.fixture(scope="module")
def endpoint():
    server = ThreadedMotoServer("127.0.0.1", port := free_port(), verbose=False)
    server.start()
    yield f"http://127.0.0.1:{port}"
    server.stop()


@pytest.fixture
def s3(endpoint, tmp_path, monkeypatch):
    settings = {
        "ENDPOINT_URL": endpoint,
        "ACCESS_KEY_ID": "dummy",
        "SECRET_ACCESS_KEY": "dummy",
        "DEFAULT_REGION": "us-east-1",
        "EC2_METADATA_DISABLED": "true",
        "CONFIG_FILE": tmp_path / "none",
        "SHARED_CREDENTIALS_FILE": tmp_path / "none",
    }
    for name, value in settings.items():
        monkeypatch.setenv(f"AWS_{name}", str(value))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    client = boto3.Session().client("s3")
    assert client.meta.endpoint_url == endpoint
    client.create_bucket(Bucket="plant")
    yield client
    for found in client.list_objects_v2(Bucket="plant").get("Contents", ()):
        client.delete_object(Bucket="plant", Key=found["Key"])


@pytest.fixture
def study(tmp_path):
    return with_source(tmp_path / "study", "url: 's3://plant/logs/'")


def put(s3, name, content):
    text = content if isinstance(content, str) else content.to_csv(index=False)
    s3.put_object(Bucket="plant", Key=f"logs/{name}", Body=text.encode())


def names(study):
    return [entry.file for entry in Inbox(Store(study)).active]


def test_a_paged_listing_is_read_to_its_end_and_a_new_key_may_sort_first(s3, study, monkeypatch):
    monkeypatch.setattr(bucket, "PAGE_OBJECTS", 2)
    for name in ("b 1+1.csv", "c.csv", "d/e.csv", "f.csv", "g.csv", "_SUCCESS", "h.part", ".hidden/i.csv"):
        put(s3, name, name)
    put(s3, "folder/", "")
    s3.put_object(Bucket="plant", Key="other/j.csv", Body=b"j")
    assert pull_once(study).deliveries == 5
    put(s3, "a.csv", "a")
    assert pull_once(study).deliveries == 1
    assert names(study) == [f"plant/{name}.csv" for name in ("b 1+1", "c", "d/e", "f", "g", "a")]


def test_a_changed_object_replaces_its_rows_and_a_copy_adds_none(s3, study):
    put(s3, "a.csv", events()[:60])
    refresh(study)
    put(s3, "a.csv", events())
    put(s3, "copy.csv", events())
    assert len(refresh(study).outputs["sojourns"].tables["sojourns"]) == 120
    assert names(study) == ["plant/a.csv"] * 2
    before = files_in(study)
    assert pull_once(study).deliveries == 0
    assert files_in(study) == before
    assert pull_once(study, again=True).deliveries == 1


@pytest.mark.slow
def test_a_held_object_stays_until_it_is_corrected(s3, study):
    put(s3, "a.csv", events()[:60])
    put(s3, "b.csv", events()[60:].assign(time="never"))
    refresh(study)
    s3.delete_object(Bucket="plant", Key="logs/b.csv")
    assert [notice.code for notice in refresh(study).intake.notices] == ["pull_held_back"]
    put(s3, "b.csv", events()[60:])
    assert refresh(study).intake.notices == []
    assert stored(study)["inputs"]["status"].tolist() == ["used", "used"]


def test_a_download_that_breaks_off_leaves_nothing(s3, study, monkeypatch):
    def broken(self, size):
        yield b"half"
        raise ConnectionResetError

    put(s3, "a.csv", events())
    with monkeypatch.context() as patch:
        patch.setattr("botocore.response.StreamingBody.iter_chunks", broken)
        assert codes(pull_once(study)) == ["source_down"]
    assert (names(study), list(Store(study).originals.iterdir())) == ([], [])
    assert pull_once(study).deliveries == 1


def test_a_missing_bucket_a_silent_server_and_a_missing_library(s3, study, monkeypatch):
    def said():
        (finding,) = pull_once(study).findings
        assert finding.code == "source_down"
        return finding.message

    with_source(study, "url: 's3://absent'")
    assert "NoSuchBucket" in said()
    with monkeypatch.context() as patch, socket.create_server(("127.0.0.1", 0)) as silent:
        patch.setattr(bucket, "CONNECT_SECONDS", 0.2)
        patch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{silent.getsockname()[1]}")
        assert "ReadTimeoutError" in said()
        patch.setitem(sys.modules, "boto3", None)
        assert "`s3` extra" in said()
