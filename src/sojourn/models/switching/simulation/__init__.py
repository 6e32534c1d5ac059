"""Monte Carlo simulation of lifetimes."""
