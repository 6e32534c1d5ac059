"""Runs single stages."""

from sojourn.stages.run import Run


def evaluate(name, study, outputs):
    """A stage's output. What `outputs` lacks is run, and added there."""
    return Run(study, outputs).output(name)
