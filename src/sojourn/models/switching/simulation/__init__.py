"""Monte Carlo simulation of lives. `sampling` plans a sample; `simulator` runs `event_loop` for it."""
