"""The lifetime of a plant under its operation process, a package for each kind of model."""
