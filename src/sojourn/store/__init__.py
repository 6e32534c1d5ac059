"""Table schemas, versions and publishing."""
