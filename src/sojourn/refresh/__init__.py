"""Brings a study folder up to date, computing only what changed."""
