"""The equipment, and how long it lasts in one operation state."""
