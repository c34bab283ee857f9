"""The program's labels in matplotlib's notation."""

import re

# Only what mathtext is sure to accept, so that any name of a family stays text.
SHIFTED = re.compile(r"([_^])\{((?:[^\W_]|[−+.,=-])+)\}")


def for_matplotlib(label: str) -> str:
    """`ρ_{max}` gets its subscript, and a dollar stays a dollar."""
    return SHIFTED.sub(r"$\1{\\mathregular{\2}}$", label.replace("$", r"\$"))
