"""Fingerprints of inputs. Results are never fingerprinted: their last digits can differ from run to run."""

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path

_SHAPING_RESULTS = (
    "charset-normalizer",
    "great-expectations",
    "matplotlib",
    "numba",
    "numpy",
    "pandas",
    "pyarrow",
    "python-calamine",
    "scipy",
    "tzdata",
)


def fingerprint(*parts: object) -> str:
    """A digest of values whose `repr` shows all of them, as that of text, numbers and study sections does."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@cache
def code_version() -> str:
    """The release, with a digest of the library's source and of the dependencies that shape its results."""
    package = Path(__file__).parent
    files = sorted(
        path for path in package.rglob("*.*") if path.is_file() and "__pycache__" not in path.parts
    )
    source = [hashlib.sha256(path.read_bytes()).hexdigest() for path in files if path.name[0] != "."]
    digest = fingerprint(source, [metadata.version(name) for name in _SHAPING_RESULTS])
    return f"{metadata.version('sojourn')}+{digest[:12]}"
