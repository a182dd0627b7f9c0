"""A job on several MPI ranks: rank 0 coordinates, and the others hold the areas."""

import math
from collections.abc import Callable
from time import thread_time

from cluster.desk import Desk
from cluster.errors import RunError, describe
from cluster.mailbox import Letter, Mailbox
from cluster.mpi_link import SECONDS, MpiLink, raise_if_failed
from cluster.startup import import_dispatcher, load_kernels
from cluster.tags import Tag
from cluster.world import abort_at_exit

PATIENCE = 4.0
"""Seconds of silence after STOP that mark a rank as lost. A request takes a hundredth of this."""

PATIENCE_BEFORE_START = 120.0
"""The same for ranks that may still be importing, perhaps from a slow shared disk."""


class MpiJob:
    def __init__(self, mailbox: Mailbox, open_desk: Callable[[], Desk]) -> None:
        self.rank = mailbox.rank
        self.size = mailbox.size
        self._mailbox = mailbox
        self._open_desk = open_desk
        self._others = range(1, mailbox.size)
        self._started = False

    def start(self) -> MpiLink:
        self._started = True
        for rank in self._others:
            self._mailbox.send(rank, Tag.START)
        load_kernels()
        for _ in self._others:
            raise_if_failed(self._next_letter())
        return MpiLink(self._mailbox)

    def finish(self, outcome: bytes) -> None:
        for rank in self._others:
            self._mailbox.send(rank, Tag.STOP, outcome)
        running = set(self._others)
        while running:
            letter = self._mailbox.receive(PATIENCE if self._started else PATIENCE_BEFORE_START)
            if letter is None:
                abort_at_exit()
                raise RunError(f"rank {min(running)} no longer answers")
            if letter.tag == Tag.STOPPED:
                running.remove(letter.sender)
        self._mailbox.flush()

    def serve(self) -> bytes:
        try:
            letter = self._answer_until_stopped()
        except Exception as error:
            self._mailbox.send(0, Tag.FAILED, describe(error).encode(errors="replace"))
            while (letter := self._next_letter()).tag != Tag.STOP:
                pass
        self._mailbox.send(0, Tag.STOPPED)
        self._mailbox.flush()
        return bytes(letter.data)

    def _answer_until_stopped(self) -> Letter:
        import_dispatcher()  # while rank 0 does its own imports
        letter = self._next_letter()
        if letter.tag == Tag.START:
            desk = self._open_desk()
            self._mailbox.send(0, Tag.READY)
            while (letter := self._next_letter()).tag == Tag.REQUEST:
                began = thread_time()
                answer = desk.answer(letter.data)
                self._mailbox.send(0, Tag.ANSWER, answer + SECONDS.pack(thread_time() - began))
        return letter

    def _next_letter(self) -> Letter:
        letter = self._mailbox.receive(math.inf)
        assert letter is not None
        return letter
