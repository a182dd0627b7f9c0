"""Looking up what a planner's name stands for."""

import unicodedata
from collections.abc import Iterator
from typing import Generic, TypeVar

from scenarios.mistakes import Mistake, Place, show, suggestion

Thing = TypeVar("Thing")


class Directory(Generic[Thing]):
    """Names that differ only in case, spacing or the encoding of letters are one name."""

    def __init__(self, noun: str) -> None:
        self._noun = noun
        self._entries: dict[str, tuple[str, Thing]] = {}

    def __iter__(self) -> Iterator[str]:
        return (name for name, _ in self._entries.values())

    def add(self, name: str, thing: Thing, place: Place) -> None:
        if not (key := folded(name)):
            raise Mistake(place, "a name cannot be empty")
        if key in self._entries:
            raise Mistake(place, f"the name {show(self._entries[key][0])} is already taken")
        self._entries[key] = name, thing

    def find(self, name: str, place: Place) -> Thing:
        if (entry := self._entries.get(folded(name))) is None:
            raise self.unknown(name, place)
        return entry[1]

    def spelling(self, name: str) -> str | None:
        """The name as it was defined, if it was."""
        entry = self._entries.get(folded(name))
        return None if entry is None else entry[0]

    def unknown(self, name: str, place: Place) -> Mistake:
        return Mistake(place, f"there is no {self._noun} {show(name)}; {suggestion(name, self)}")


def folded(name: str) -> str:
    visible = "".join(filter(str.isprintable, " ".join(name.split())))
    return unicodedata.normalize("NFKC", visible.strip()).casefold()
