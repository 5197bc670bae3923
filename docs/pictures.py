"""Run the pages that draw, and save their pictures: ``python docs/pictures.py``."""

import doctest
from pathlib import Path

from matplotlib.figure import Figure

if __name__ == "__main__":
    folder = Path(__file__).parent
    for page in ("tutorial.md", "edges.md"):
        text, names = (folder / page).read_text("utf-8"), {}
        for example in doctest.DocTestParser().get_examples(text):
            exec(example.source, names)
        for name, value in names.items():
            if isinstance(value, Figure):
                value.savefig(folder / f"{name}.png", dpi=90)
