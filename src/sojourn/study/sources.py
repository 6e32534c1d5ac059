"""The `sources` of a study: databases and buckets that records are pulled from."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from sojourn.findings import suggestion
from sojourn.input_folders import INPUT_FOLDERS, LOGS
from sojourn.study.durations import Duration
from sojourn.study.section import Misplaced, Name, Section


def _plain_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w -]*", name):
        raise ValueError("a source's name also names its deliveries. Use letters, digits, - and _.")
    return name


SourceName = Annotated[Name, AfterValidator(_plain_name)]


class Source(Section):
    """An SQL table or query, or an S3 prefix. No complaint quotes an address, which may hold a password."""

    into: Name = Field(LOGS, description="The kind of record that it holds: `logs` or `failures`.")
    url_env: Name | None = Field(None, description="The variable that holds an SQLAlchemy URL.")
    table: Name | None = Field(None, description="A table or view, or schema.table.")
    query: Name | None = Field(None, description="A SELECT, in place of `table`.")
    cursor: Name | None = Field(None, description="A column whose value never falls as rows are added.")
    url: Name | None = Field(None, description="An S3 prefix, as s3://bucket/prefix/.")
    every: Duration | None = Field(None, description="The least time between the sensor's pulls; seconds.")

    @property
    def selection(self) -> tuple[str | None, ...]:
        """What is pulled. A place reached in one selection means nothing in another."""
        return self.table, self.query and " ".join(self.query.split()), self.cursor, self.url

    @field_validator("into")
    @classmethod
    def _input_folder(cls, into: str) -> str:
        if into not in INPUT_FOLDERS:
            raise ValueError(f"'{into}' is not an input folder. {suggestion(into, INPUT_FOLDERS)}")
        return into

    @field_validator("url_env")
    @classmethod
    def _variable(cls, name: str | None) -> str | None:
        if name is not None and not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
            raise ValueError("this takes a variable's name, like PLANT_DB. Put the URL in that variable.")
        return name

    @field_validator("url")
    @classmethod
    def _prefix(cls, url: str | None) -> str | None:
        if url is not None and not re.fullmatch(r"s3://[\w.-]+(/[^@?]*)?", url):
            raise ValueError(
                "this takes s3://bucket/prefix/, without credentials. For a database, use `url_env`."
            )
        return url

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.url is not None:
            for key in ("url_env", "table", "query", "cursor"):
                if getattr(self, key) is not None:
                    raise Misplaced("this is for a database, and `url` for a bucket. Remove one.", key)
        elif self.url_env is None:
            raise ValueError("a source needs `url_env` for a database, or `url` for a bucket.")
        elif (self.table is None) == (self.query is None):
            raise ValueError("a database needs either `table` or `query`.")
        elif self.cursor is None:
            raise ValueError("name a column that grows as rows are added, as in `cursor: id`.")
        return self
