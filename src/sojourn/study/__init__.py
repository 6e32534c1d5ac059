"""The study file: its schema, loading and messages."""

STUDY_FILE = "study.yaml"
