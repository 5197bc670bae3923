"""A fresh interpreter, for what a test must not do to its own."""

import os
import subprocess
import sys
from pathlib import Path


def python(*arguments, cwd=Path(__file__).parents[1], **variables):
    return subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | variables,
        cwd=cwd,
        capture_output=True,
        text=True,
    )
