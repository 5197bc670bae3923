"""The manual as a site: ``sphinx-build -W docs build/site``."""

from dataclasses import is_dataclass

import nx_kemeny

project, author, release = (
    "nx-kemeny",
    "the nx-kemeny developers",
    nx_kemeny.__version__,
)
copyright = f"2026, {author}"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
myst_heading_anchors = 3
default_role = "py:obj"
autodoc_default_options = {"members": True}
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_rtype = False


def _without_constructor(app, what, name, value, options, signature, returns):
    """Users receive result records, and do not build them."""
    return ("", None) if is_dataclass(value) or name.endswith("Report") else None


def setup(app):
    app.connect("autodoc-process-signature", _without_constructor)
