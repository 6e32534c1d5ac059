"""New and changed objects under an S3 prefix. Each is one delivery, and its place is its ETag."""

from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any

from sojourn import limits
from sojourn.findings import Finding
from sojourn.inputs.sources.batch import CONNECT_SECONDS, Batch, SourceDown, about

PAGE_OBJECTS = 1000


def new_objects(
    name: str, url: str, known: Mapping[str, Mapping[str, Any]], is_input: Callable[[str], bool]
) -> Generator[Batch | Finding, None, None]:
    """`known` has the place of each delivery's name. All is listed, since a new key may sort anywhere."""
    try:
        import boto3
        from botocore.config import Config
    except ImportError:
        raise SourceDown("reading S3 needs boto3. Install Sojourn with its `s3` extra.") from None
    bucket, _, prefix = url.removeprefix("s3://").partition("/")
    config = Config(
        connect_timeout=CONNECT_SECONDS, read_timeout=CONNECT_SECONDS, retries={"total_max_attempts": 2}
    )
    with _explained(), closing(boto3.Session().client("s3", config=config)) as client:
        pages = client.get_paginator("list_objects_v2").paginate(
            Bucket=bucket, Prefix=prefix, PaginationConfig={"PageSize": PAGE_OBJECTS}
        )
        for found in (found for page in pages for found in page.get("Contents", ())):
            path = found["Key"][prefix.rfind("/") + 1 :]
            file = f"{name}/{path}"
            if not (found["Size"] and is_input(path)) or known.get(file, {}).get("etag") == found["ETag"]:
                continue
            if found["Size"] > limits.FILE_BYTES:
                message = f"'{path}' is over {limits.FILE_BYTES / 2**30:g} GiB. Split it."
                yield about(name, "error", "file_too_large", message)
                continue
            try:
                answer = client.get_object(Bucket=bucket, Key=found["Key"])
            except client.exceptions.NoSuchKey:  # removed since it was listed
                continue
            except client.exceptions.ClientError as error:  # one object must not keep out those after it
                yield about(name, "error", "source_down", f"'{path}' cannot be read ({_code(error)}).")
                continue
            with closing(answer["Body"]) as body:  # its own ETag, as it may have changed since the listing
                yield Batch(file, _chunks(body), {"etag": answer["ETag"]})


def _chunks(body: Any) -> Iterator[bytes]:
    with _explained():
        yield from body.iter_chunks(2**20)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise SourceDown(
            f"the bucket cannot be read ({_code(error)}). Check `url`, and the AWS variables for the "
            "endpoint and the credentials."
        ) from None


def _code(error: Exception) -> str:
    """Without the error's text, which quotes the endpoint and may quote a key."""
    answer = getattr(error, "response", None)
    return (isinstance(answer, dict) and answer.get("Error", {}).get("Code")) or type(error).__name__
