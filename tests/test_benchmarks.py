"""The benchmarks are run by hand, so a moved name would break them unseen."""

import subprocess
import sys

import pytest

from places import ROOT

LEFT_OUT = {"structure", "maintained", "baseline"}  # two need an extra, and the last is plain pandas
SCRIPTS = sorted({path.stem for path in (ROOT / "benchmarks").glob("*.py")} - LEFT_OUT)


@pytest.mark.parametrize("script", SCRIPTS)
@pytest.mark.slow
def test_a_benchmark_finds_what_it_imports(script):
    command = [sys.executable, "-c", f"import {script}"]
    done = subprocess.run(command, cwd=ROOT / "benchmarks", capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
