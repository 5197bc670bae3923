"""Plant one-line faults, drawn at random, and see whether the quick tests notice.

    python .ci/faults.py SEED [COUNT]

Each fault flips a comparison, drops a term, or moves an index by one. It goes into a
copy of the checkout, whose kernels must be built. Read each fault that survives: it
either changes nothing, or shows a test that is missing.
"""

import ast
import copy
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
#: The studies and their error bounds, the readers, and the writers.
FOLDERS = (
    *(f"_algorithms/{name}" for name in ("closures", "edge_scores", "new_links")),
    "_algorithms/worst",
    *("_algorithms/update", "_study", "_app/sources", "_app/results", "_app/reports"),
)
OPPOSITES = [(ast.Lt, ast.GtE), (ast.Gt, ast.LtE), (ast.Eq, ast.NotEq)]
FLIPPED = dict(OPPOSITES + [pair[::-1] for pair in OPPOSITES])
SECONDS = 300


def faulty(node):
    """The faults that can take the place of an expression."""
    if isinstance(node, ast.Compare) and type(node.ops[0]) in FLIPPED:
        flipped = FLIPPED[type(node.ops[0])]()
        yield ast.Compare(node.left, [flipped, *node.ops[1:]], node.comparators)
    if isinstance(node, ast.BinOp) and isinstance(
        node.op, ast.Add | ast.Sub | ast.BitAnd
    ):
        yield node.left
    if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Load):
        index = node.slice
        if isinstance(index, ast.Constant) and type(index.value) is int:
            moved = copy.copy(node)
            moved.slice = ast.Constant(index.value + 1)
            yield moved


def faults():
    """Each as its file, its line's number, and the line before and after."""
    for folder in FOLDERS:
        for path in sorted((ROOT / "nx_kemeny" / folder).rglob("*.py")):
            lines = path.read_bytes().split(b"\n")
            for node in ast.walk(ast.parse(path.read_bytes())):
                for fault in faulty(node):
                    line, text = lines[node.lineno - 1], f"({ast.unparse(fault)})"
                    before, after = line[: node.col_offset], line[node.end_col_offset :]
                    is_plain = not any(quote in before for quote in (b'f"', b"f'"))
                    if node.lineno == node.end_lineno and is_plain:
                        planted = before + text.encode() + after
                        yield path.relative_to(ROOT), node.lineno, line, planted


def is_noticed(checkout, path, number, planted):
    lines = (original := (checkout / path).read_bytes()).split(b"\n")
    lines[number - 1] = planted
    (checkout / path).write_bytes(b"\n".join(lines))
    try:
        return not (passes(checkout, *nearest_tests(path)) and passes(checkout))
    finally:
        (checkout / path).write_bytes(original)


def nearest_tests(path):
    """Those likeliest to fail, which run first."""
    if path.parts[1] == "_algorithms":
        return [f"tests/algorithms/{path.parts[2]}"]
    return ["tests/sources"] * ("sources" in path.parts) + [
        "tests/study",
        "tests/cli",
    ]


def passes(checkout, *tests):
    command = [sys.executable, "-B", "-m", "pytest", "-x", "-q", *tests]
    try:
        run = subprocess.run(
            command, cwd=checkout, capture_output=True, timeout=SECONDS
        )
    except subprocess.TimeoutExpired:
        return False
    return run.returncode == 0


def main(seed, count=20):
    drawn, noticed = random.Random(seed).sample(list(faults()), count), 0
    with tempfile.TemporaryDirectory() as folder:
        left_out = shutil.ignore_patterns(".*", "build", "__pycache__")
        checkout = shutil.copytree(ROOT, Path(folder, "copy"), ignore=left_out)
        if not passes(checkout):
            sys.exit("The tests fail without any fault.")
        for path, number, line, planted in drawn:
            noticed += (found := is_noticed(checkout, path, number, planted))
            print("noticed " if found else "SURVIVED", f"{path}:{number}", flush=True)
            if not found:
                print(f"  - {line.decode().strip()}\n  + {planted.decode().strip()}")
    print(f"{noticed} of {count} faults noticed")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
