"""The tags by which Sojourn knows its own runs in Dagster's record, and what each has done."""

import socket

from sojourn.store.layout import Store, printable

STUDY_TAG = "sojourn/study"  # its folder, since several code locations may each have a study of one name
HOST_TAG = "sojourn/host"
# Two stamps. The first is whoever asked for the run's, and is never overwritten: after an upgrade the run's
# own differs from the sensor's, which would then ask again without end.
INPUTS_TAG = "sojourn/inputs"
PUBLISHED_TAG = "sojourn/published"
BAD_INPUT_TAG = "sojourn/bad_input"


def study_tag(store: Store) -> str:
    return printable(str(store.folder.resolve()))


def opening_tags(store: Store) -> dict[str, str]:
    return {STUDY_TAG: study_tag(store), HOST_TAG: socket.gethostname()}
