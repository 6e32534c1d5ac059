"""The declaration of every table, and a stage's output."""
