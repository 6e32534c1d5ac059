"""Where the tests find their inputs."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
DATA = ROOT / "data"
SHARED = ROOT.parent / "shared"  # others' data, which a clone does not have
