"""The errors that users can mend themselves."""

import os


class InputError(Exception):
    """Bad input or bad usage. The message names the file, the place and the cause."""


class BlockadePlanError(InputError):
    """A plan of sections was expected. It holds the data, as a pipe can be read only once."""

    def __init__(self, path: str | os.PathLike[str], data: bytes) -> None:
        super().__init__(
            f"{path}: this is a blockade plan, which has no times for sections; only verify and "
            "report take it. Solve the scenario that --write-scenario writes, and use that plan"
        )
        self.path, self.data = path, data
