"""Lifetime, risk, availability and importance under each model."""
