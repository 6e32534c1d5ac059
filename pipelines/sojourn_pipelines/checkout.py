"""The code location of `dagster dev` and `dg` in a checkout, where the studies are those in data/."""

import os

from sojourn_pipelines.definitions import defs
from sojourn_pipelines.folders import shipped

__all__ = ["defs"]

os.environ.setdefault("SOJOURN_STUDIES", str(shipped("data")))  # `defs` reads it only when it is loaded
