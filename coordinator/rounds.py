"""Asking several areas at once, and stopping in time."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from protocol.link import Link
from protocol.messages import Answer, Request

Expected = TypeVar("Expected", bound=Answer)

PATIENCE_SECONDS = 0.05
"""How long to wait for an answer before asking again whether to stop."""


class StopRequested(Exception):  # noqa: N818
    """The search is to end with what it has."""


class Rounds:
    def __init__(
        self, link: Link, should_stop: Callable[[], bool], limit: int | None = None
    ) -> None:
        self._link, self.should_stop, self.limit = link, should_stop, limit
        self.count = 0

    def check_stop(self) -> None:
        if self.should_stop():
            raise StopRequested

    def check_limit(self, other_work: int = 0) -> None:
        """`other_work` is that of the coordinator alone, counted in rounds."""
        if self.limit is not None and self.count + other_work >= self.limit:
            raise StopRequested

    def ask(self, requests: Sequence[Request], kind: type[Expected]) -> list[Expected]:
        """The answers in the areas' order, so that the search does not depend on who is faster."""
        self.count += bool(requests)
        for request in requests:
            self._link.send(request)
        answers: list[Expected] = []
        while len(answers) < len(requests):
            self.check_stop()
            answer = self._link.receive(PATIENCE_SECONDS)
            if isinstance(answer, kind):
                answers.append(answer)
            elif answer is not None:
                raise TypeError(f"area {answer.area} sent {type(answer).__name__} out of turn")
        return sorted(answers, key=lambda answer: answer.area)
