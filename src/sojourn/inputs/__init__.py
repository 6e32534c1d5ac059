"""From users' files to validated records."""
