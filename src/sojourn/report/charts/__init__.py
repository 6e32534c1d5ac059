"""The report's charts and diagrams."""
