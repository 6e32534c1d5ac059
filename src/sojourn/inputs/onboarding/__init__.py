"""Drafts a study from a user's file."""
