"""Sphinx settings. The source is the repository's root, so that links work alike on the site and in a checkout."""

import shutil
from pathlib import Path

from sphinx.application import Sphinx

SIDEBAR = {
    "Start": ["INSTALL", "docs/tutorial", "docs/tutorial-scalar", "docs/tutorial-cosmology"],
    "How to": ["docs/ladder", "docs/depth", "docs/equation-of-state", "docs/python", "docs/cluster"],
    "Reference": [
        "docs/configuration",
        "docs/initial-data",
        "docs/campaigns",
        "docs/output",
        "docs/warnings",
        "docs/analysis",
    ],
    "Measured": ["docs/results", "docs/errors", "docs/validation", "docs/performance"],
    "Inside": ["docs/equations", "docs/architecture", "docs/references"],
}

project = "critcollapse"
root_doc = "README"
include_patterns = ["README.md", "INSTALL.md", "docs/*.md"]
exclude_patterns = [".*", "target", "vendor"]
extensions = ["myst_parser", "sphinx-mathjax-offline"]
smartquotes = False

myst_enable_extensions = ["dollarmath", "html_image"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3

html_theme = "furo"
html_title = project
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
html_show_sphinx = False
html_use_index = False


def add_sidebar(_: Sphinx, page: str, source: list[str]) -> None:
    """Here and not in the README, where any other viewer would show the markup."""
    if page == root_doc:
        for caption, pages in SIDEBAR.items():
            source[0] += "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""])


def add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_sidebar)
    app.connect("build-finished", add_index)
