"""The risk from now on, and what a change to the equipment or its maintenance would buy."""
