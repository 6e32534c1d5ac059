"""Any maintained plant, simulated: the `event_loop` on its `records`, the `simulator`, and `estimates`."""
