"""HTML for notebooks. Every piece of text is escaped."""

from collections.abc import Mapping
from html import escape

import pandas as pd


def card(title: str, facts: Mapping[str, object], table: pd.DataFrame | None = None) -> str:
    """A title, those facts that have a value, and a table."""
    rows = "".join(
        f'<tr><th style="text-align:left">{escape(name)}</th><td style="text-align:left">{escape(str(value))}</td></tr>'
        for name, value in facts.items()
        if value is not None and value != ""
    )
    more = "" if table is None else table.to_html(max_rows=12, na_rep="", float_format=lambda value: f"{value:.12g}")
    # The class keeps MathJax away from a dollar in a folder's name.
    return f'<div class="tex2jax_ignore"><strong>{escape(title)}</strong><table>{rows}</table>{more}</div>'
