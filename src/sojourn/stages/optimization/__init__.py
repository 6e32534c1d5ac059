"""The best operating mix."""
