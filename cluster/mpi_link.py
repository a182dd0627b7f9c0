"""The link from rank 0 to the dispatchers on the other ranks."""

import struct
from time import perf_counter

from cluster.errors import RunError
from cluster.mailbox import Letter, Mailbox
from cluster.placement import rank_of
from cluster.tags import Tag
from protocol.codec import ANSWERS, REQUESTS
from protocol.link import Traffic, Workload
from protocol.messages import Answer, Request

SECONDS = struct.Struct("<d")
"""Follows each answer: the time that the dispatcher took."""


class MpiLink:
    def __init__(self, mailbox: Mailbox) -> None:
        self.traffic, self.workload = Traffic(), Workload()
        self._mailbox = mailbox

    def send(self, request: Request) -> None:
        data = REQUESTS.encode(request)
        self.traffic.messages += 1
        self.traffic.bytes += len(data)
        self.workload.asked()
        self._mailbox.send(rank_of(request.area, self._mailbox.size), Tag.REQUEST, data)

    def receive(self, timeout: float) -> Answer | None:
        began = perf_counter()
        letter = self._mailbox.receive(timeout)
        self.workload.waited += perf_counter() - began
        if letter is None:
            return None
        raise_if_failed(letter)
        data, seconds = letter.data[: -SECONDS.size], letter.data[-SECONDS.size :]
        self.traffic.messages += 1
        self.traffic.bytes += len(data)
        answer = ANSWERS.decode(data)
        self.workload.answered(answer.area, *SECONDS.unpack(seconds))
        return answer


def raise_if_failed(letter: Letter) -> None:
    if letter.tag == Tag.FAILED:
        raise RunError(f"rank {letter.sender} failed: {letter.data.decode(errors='replace')}")
