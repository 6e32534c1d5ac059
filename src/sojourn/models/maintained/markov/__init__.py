"""Exponential parts and repairs, exactly: the equipment's `chain`, its `renewal_equations`, and `gth`."""
