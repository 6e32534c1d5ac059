"""From delivered files to validated records."""
