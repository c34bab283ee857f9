"""Sphinx settings. The source is the repository's root, so that links work alike on the site and in a checkout."""

import re
import shutil
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

SIDEBAR = {
    "Start": ["docs/primer", "INSTALL", "docs/glossary"],
    "Tutorials": [
        "docs/tutorial",
        "docs/tutorial-scalar",
        "docs/tutorial-massive",
        "docs/tutorial-cosmology",
        "docs/tutorial-waves",
    ],
    "How to": [
        "docs/ladder",
        "docs/depth",
        "docs/equation-of-state",
        "docs/mass-function",
        "docs/python",
        "docs/cluster",
    ],
    "Reference": [
        "docs/configuration",
        "docs/initial-data",
        "docs/potentials",
        "docs/peaks",
        "docs/waves",
        "docs/tables",
        "docs/campaigns",
        "docs/output",
        "docs/warnings",
        "docs/analysis",
    ],
    "Measured": ["docs/results", "docs/errors", "docs/validation", "docs/performance"],
    "Inside": ["docs/equations", "docs/architecture", "docs/extending", "docs/references"],
}

# An index in running text, as in η_c, β^i or ρ^(−1/2), but not the underscore of a name such as x86_64.
INDEX = re.compile(r"((?<![a-z0-9]{2})_[A-Za-zβθφρℓ]{1,3}(?![A-Za-z_])|\^[a-zγφ]{1,2}|\^\((?:[^()]|\([^()]*\))*\))")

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


def set_indices(_: Sphinx, tree: nodes.document, __: str) -> None:
    """Turns the indices of running text into subscripts and superscripts."""
    for text in list(tree.findall(nodes.Text)):
        if isinstance(text.parent, nodes.literal | nodes.math | nodes.FixedTextElement):
            continue
        first, *rest = INDEX.split(text)
        parts: list[nodes.Node] = [nodes.Text(first)]
        for index, after in zip(rest[::2], rest[1::2], strict=True):
            kind = nodes.subscript if index[0] == "_" else nodes.superscript
            parts += [kind(text=index[1:].removeprefix("(").removesuffix(")")), nodes.Text(after)]
        if rest:
            text.parent.replace(text, parts)


def add_front_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_sidebar)
    app.connect("doctree-resolved", set_indices)
    app.connect("build-finished", add_front_page)
