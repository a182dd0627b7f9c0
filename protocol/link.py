"""How the coordinator reaches its dispatchers, wherever they run."""

from dataclasses import dataclass
from typing import Protocol

from protocol.messages import Answer, Request


@dataclass
class Traffic:
    """The messages that a link has carried, both ways, and their encoded size."""

    messages: int = 0
    bytes: int = 0


class Link(Protocol):
    """Every request gets exactly one answer, after a few tens of milliseconds of work at most."""

    traffic: Traffic

    def send(self, request: Request) -> None:
        """Pass a request to the dispatcher of `request.area`, without waiting for it."""

    def receive(self, timeout: float) -> Answer | None:
        """The next answer from any area, or None if there is none within `timeout` seconds."""
