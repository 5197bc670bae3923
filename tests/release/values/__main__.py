"""Record what the installed release computes. From the checkout::

    python tests/release/values > tests/release/values/VERSION.json

A call that the release does not know, or refuses, promises nothing and is left out.
"""

import contextlib
import sys
import tempfile
from pathlib import Path

# At the end of the path, so that the installed release is found before the checkout.
sys.path.append(str(Path(__file__).resolve().parents[3]))

import nx_kemeny
from tests.release.interface import print_sections
from tests.release.values import calls, readings, results, samples


def those_that_work(evaluate, cases):
    found = {}
    for case in cases:
        with contextlib.suppress(Exception):
            found[case] = evaluate(case)
    return found


print(f"Recording {nx_kemeny.__version__} from {nx_kemeny.__file__}", file=sys.stderr)
with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    samples.write_all()
    print_sections(
        {
            "readings": {name: readings.record(name) for name in samples.SAMPLES},
            "calls": those_that_work(results.of_call, calls.EXPRESSIONS),
            "commands": those_that_work(results.of_command, calls.COMMANDS),
        }
    )
