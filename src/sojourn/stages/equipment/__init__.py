"""The plant that all models see, and its lifetime in each operation state."""
