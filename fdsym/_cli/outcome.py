"""What a command hands back to the program."""

from typing import NamedTuple


class Outcome(NamedTuple):
    text: str
    status: int = 0
    complaints: tuple[str, ...] = ()
