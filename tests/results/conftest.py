import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def shared():
    folder = Path(__file__).resolve().parents[3] / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is not there")
    return folder


@pytest.fixture
def tool(shared):
    """Runs one of the independent tools, and gives what it printed."""

    def run(name, *arguments):
        done = subprocess.run([sys.executable, shared / "tools" / name, *arguments], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
