"""The study file: its schema, loading and messages."""

STUDY_FILE = "study.yaml"
# What `sojourn init` writes above the choices, where it could not tell how to read the log.
UNANSWERED = """\
## This study is not settled, and does not run as it stands: `time_units` and `log` are in the choices below.
## Pick one, and remove the `# ` from its lines. Lines that begin with `##` stay.
"""
# The structure that `sojourn init` drafts from failure records. A run warns for as long as it has this name.
ASSUMED_STRUCTURE = "all in series (assumed)"
