"""Displays that are read out of turn, and whether such a reading holds in its turn."""

from collections.abc import Iterable
from typing import NamedTuple

from fdsym._documents.equations.formulas import Equations, Reading
from fdsym._documents.markup.pieces import Display


class Early(NamedTuple):
    readings: list[Reading]
    #: The stores of definitions that were looked at, all of which were taken to be empty.
    consulted: list[str]


class _Watched:
    """Notes any use of a store, so that the reader need not say when it depends on one."""

    def __init__(self, store: object) -> None:
        self._store, self._used = store, False

    def __getattr__(self, name: str) -> object:
        self._used = True
        return getattr(self._store, name)

    def __bool__(self) -> bool:
        self._used = True
        return bool(self._store)


def alone(display: Display) -> Early | None:
    """None if it defines something."""
    equations = Equations()
    stores = {name: _Watched(store) for name, store in vars(equations).items()}
    vars(equations).update(stores)
    readings = list(equations.readings(display))
    consulted = [name for name, store in stores.items() if store._used]
    return None if any(stores.values()) else Early(readings, consulted)


def in_turn(equations: Equations, display: Display, early: Early | None) -> Iterable[Reading]:
    if early is None or any(getattr(equations, name) for name in early.consulted):
        return equations.readings(display)
    return early.readings
