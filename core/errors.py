"""The two ways in which a method stops early."""


class InputError(ValueError):
    """The input or a setting cannot work. The message is one line that gives the cause, then the cure."""


class Aborted(Exception):
    """The user asked for the work to stop."""
