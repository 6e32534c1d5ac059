"""The plant as it is maintained: `solver` chooses among `markov/`, `independent` and `simulation/`."""
