"""What a change to the equipment or its maintenance would buy."""
