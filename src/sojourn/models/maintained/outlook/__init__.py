"""The risk of an outage from now on, by the routes of the `maintained` model."""
