"""The `what_if` section: changes to the equipment and its maintenance, each merged over the study."""
