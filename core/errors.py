"""The two ways in which a method stops early."""


class InputError(ValueError):
    """Raised when the input or a setting cannot work. The message is one line: the cause, then the cure."""


class Aborted(Exception):
    """Raised by a progress listener to stop the work, because the user asked for that."""
