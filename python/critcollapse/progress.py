"""Where the program's messages go while it works."""

import sys
from collections.abc import Callable

Listener = Callable[[str], object]
Progress = bool | Listener


def listener(progress: Progress) -> Listener:
    if callable(progress):
        return progress
    if not progress:
        return lambda _: None
    return _notebook_line() if _is_in_notebook() else _print


def _print(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _notebook_line() -> Listener:
    """Keeps the warnings, and of the rest only the latest line."""
    handle = sys.modules["IPython.display"].display({"text/plain": ""}, raw=True, display_id=True)

    def show(line: str) -> None:
        if line.startswith("warning: "):
            _print(line)
        else:
            handle.update({"text/plain": line}, raw=True)

    return show
