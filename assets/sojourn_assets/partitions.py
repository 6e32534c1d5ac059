"""One dynamic partition for each study."""

import re

import dagster as dg

STUDIES = dg.DynamicPartitionsDefinition(name="studies")


def partition_key(study_name: str) -> str:
    """The study's name, with what Dagster forbids in a key percent-encoded."""
    return re.sub(r"[\x00-\x1f%|]|\.(?=\.)", lambda found: f"%{ord(found[0]):02X}", study_name)
