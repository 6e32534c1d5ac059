"""The risk from now on."""
