"""Run the tutorial, and save its pictures: ``python docs/tutorial_pictures.py``."""

import doctest
from pathlib import Path

from matplotlib.figure import Figure

if __name__ == "__main__":
    folder, names = Path(__file__).parent, {}
    text = (folder / "tutorial.md").read_text("utf-8")
    for example in doctest.DocTestParser().get_examples(text):
        exec(example.source, names)
    for name, value in names.items():
        if isinstance(value, Figure):
            value.savefig(folder / f"{name}.png", dpi=90)
