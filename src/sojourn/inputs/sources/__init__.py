"""Fetches what is new in a database or a bucket, in batches."""
