"""The program's exit codes as exceptions, which carry its own message."""


class CritcollapseError(Exception):
    """Any failure; on its own, an I/O or other fault."""


class BadInputError(CritcollapseError, ValueError):
    """A key, an option or a file cannot be used."""


class NumericalError(CritcollapseError):
    """An evolution broke down, or a search got stuck. What was found until then is in the folder."""


class StoppedError(CritcollapseError):
    """The wall time or a signal stopped the work at a checkpoint. The same call continues it."""


BY_EXIT_CODE: dict[int, type[CritcollapseError]] = {2: BadInputError, 3: NumericalError, 75: StoppedError}
