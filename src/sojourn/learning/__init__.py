"""Failure and repair laws from a plant's own records: exposure, ages, and the estimators."""

CONFIDENCE = 0.95
