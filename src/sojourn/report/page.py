"""The HTML report."""

from sojourn.report.edition import Edition


def render(edition: Edition) -> str:
    return f"<!doctype html><title>Sojourn</title><p>Version {edition.version.number}</p>"
