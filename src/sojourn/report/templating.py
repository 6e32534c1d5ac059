"""The templates' environment, in which users' text stays text."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import jinja2
from jinja2 import Environment, FileSystemBytecodeCache, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket
from markupsafe import Markup

from sojourn.fingerprint import code_version, fingerprint
from sojourn.report.text import shortened, visible, with_code


def escaping_environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("sojourn.report"),
        bytecode_cache=_Compiled(str(Path(__file__).with_name("__pycache__"))),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        lstrip_blocks=True,
    )
    environment.filters |= {show.__name__: show for show in (with_code, shortened)}
    return environment


class _Compiled(FileSystemBytecodeCache):
    """Templates are slow to compile, so they are kept compiled where Python keeps its modules."""

    def get_source_checksum(self, source: str) -> str:
        return fingerprint(source, code_version(), jinja2.__version__)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):  # the package's folder may be read-only
            Path(self.directory).mkdir(exist_ok=True)
            super().dump_bytecode(bucket)


def compact(page: str) -> str:
    return re.sub(r"\n\s+", "\n", page).lstrip()


def _shown(value: Any) -> Any:
    """Applied to all that a template prints, before it is escaped."""
    return visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value
