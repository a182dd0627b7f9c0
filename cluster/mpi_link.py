"""The link from rank 0 to the dispatchers on the other ranks."""

from cluster.errors import RunError
from cluster.mailbox import Letter, Mailbox
from cluster.tags import Tag
from protocol.codec import ANSWERS, REQUESTS
from protocol.link import Traffic
from protocol.messages import Answer, Request


class MpiLink:
    """Deals the areas out in turn to ranks 1 and up."""

    def __init__(self, mailbox: Mailbox) -> None:
        self.traffic = Traffic()
        self._mailbox = mailbox

    def send(self, request: Request) -> None:
        data = REQUESTS.encode(request)
        self.traffic.messages += 1
        self.traffic.bytes += len(data)
        self._mailbox.send(1 + request.area % (self._mailbox.size - 1), Tag.REQUEST, data)

    def receive(self, timeout: float) -> Answer | None:
        letter = self._mailbox.receive(timeout)
        if letter is None:
            return None
        raise_if_failed(letter)
        self.traffic.messages += 1
        self.traffic.bytes += len(letter.data)
        return ANSWERS.decode(letter.data)


def raise_if_failed(letter: Letter) -> None:
    if letter.tag == Tag.FAILED:
        raise RunError(f"rank {letter.sender} failed: {letter.data.decode(errors='replace')}")
