"""The error that users are meant to read."""


class InputError(ValueError):
    """A wrong call or an unreadable input. Its message names the cause; commands exit with 2."""
