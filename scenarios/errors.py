"""The error that users can mend themselves."""


class InputError(Exception):
    """Bad input or bad usage. The message names the file, the place and the cause."""
