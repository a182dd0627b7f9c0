"""Who searches for the control room: warm MPI ranks, or this process while there are none."""

import socket
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from subprocess import TimeoutExpired
from time import monotonic

from cluster.desk import open_desk
from cluster.errors import RunError, describe
from cluster.launcher import launch
from cluster.local_link import LocalLink
from coordinator.progress import Progress
from protocol.codec import ProtocolError
from protocol.link import Link
from railcoord.live.commission import PATIENCE, Commission, carry_out
from railcoord.live.ranks import COMMISSIONS, HURRY, OUTCOMES, READY
from railcoord.outcome import Failure

POLL = 0.02
START_LIMIT = 180
LONGEST_PAUSE = 60
"""Between two attempts to start lost ranks again."""


class Crew:
    """The dispatchers at the end of a link. Lost ones are replaced by this process."""

    def __init__(self, link: Link, ranks: int) -> None:
        self.ranks = ranks
        self.loss: str | None = None
        """Why there are fewer ranks than were asked for."""
        self._link = link

    def search(self, commission: Commission, is_overtaken: Callable[[], bool]) -> Progress:
        try:
            return carry_out(commission, self._link, max(1, self.ranks - 1), is_overtaken)
        except Exception as error:
            was_alone, self._link, self.ranks = self.ranks == 1, LocalLink(open_desk()), 1
            if was_alone or not isinstance(error, RunError | ProtocolError):
                raise
            self.loss = describe(error)
        return carry_out(commission, self._link, 1, is_overtaken)

    def close(self) -> None:
        """A launcher's ranks are let go by their job."""


class LaunchedCrew(Crew):
    """Ranks of the room's own, which are started again when one is lost."""

    def __init__(self, ranks: int) -> None:
        super().__init__(LocalLink(open_desk()), ranks)
        self._wanted, self._closed = ranks, threading.Event()
        self._ranks: _Ranks | None = None
        self._started, self._lost = threading.Event(), threading.Event()
        # One thread outlives all ranks, as a child may be tied to the thread that started it.
        self._keeper = threading.Thread(target=self._keep_warm, name="ranks", daemon=True)
        self._keeper.start()
        try:
            self._started.wait()
            if self._ranks is None:
                raise RunError(self.loss)
        except BaseException:
            self.close()
            raise

    def search(self, commission: Commission, is_overtaken: Callable[[], bool]) -> Progress:
        if (ranks := self._ranks) is not None:
            try:
                return ranks.search(commission, is_overtaken)
            except RunError as error:
                self._lose(ranks, str(error))
        try:
            return carry_out(commission, self._link, 1, is_overtaken)
        except Exception:
            self._link = LocalLink(open_desk())
            raise

    def close(self) -> None:
        self._closed.set()
        self._lost.set()
        self._keeper.join()

    def _lose(self, ranks: "_Ranks", cause: str) -> None:
        if self._ranks is ranks:
            self._ranks, self.ranks, self.loss = None, 1, cause
            self._lost.set()

    def _keep_warm(self) -> None:
        pause = 0.0
        while not self._closed.wait(pause):
            try:
                with ExitStack() as stack:
                    self._lost.clear()
                    ranks = _Ranks(self._wanted, stack, self._closed)
                    self._ranks, self.ranks, self.loss, pause = ranks, self._wanted, None, 0.0
                    self._started.set()
                    while not (self._closed.is_set() or self._lost.wait(10 * POLL)):
                        if ranks.have_ended:
                            self._lose(ranks, "a rank has ended")
            except (RunError, OSError) as error:
                self.loss = describe(error)
                self._started.set()
            pause = min(2 * pause + 0.5, LONGEST_PAUSE)


class _Ranks:
    def __init__(self, count: int, stack: ExitStack, closed: threading.Event) -> None:
        self._closed, self._deadline = closed, monotonic() + START_LIMIT
        with (
            tempfile.TemporaryDirectory(prefix="railcoord-") as folder,
            socket.socket(socket.AF_UNIX) as door,
        ):
            door.bind(address := str(Path(folder, "room")))
            door.listen()
            door.settimeout(POLL)
            self._mpiexec = stack.enter_context(launch(count, "railcoord.live.ranks", [address]))
            stack.callback(self._let_end)
            self._line: Connection[bytes, bytes] = stack.enter_context(self._accept(door))
        while not self._line.poll(POLL):
            self._require_starting()
        if (answer := self._receive()) != READY:
            self._outcome(answer)

    @property
    def have_ended(self) -> bool:
        return self._mpiexec.poll() is not None

    def search(self, commission: Commission, is_overtaken: Callable[[], bool]) -> Progress:
        deadline, is_told = monotonic() + commission.seconds + PATIENCE + 1, False
        # A stopped rank 0 reads nothing, and would block the sending for ever.
        watchdog = threading.Timer(deadline - monotonic(), self._hang_up)
        watchdog.start()
        try:
            self._line.send_bytes(COMMISSIONS.encode(commission))
            while not self._line.poll(POLL):
                if not is_told and (is_told := is_overtaken()):
                    self._line.send_bytes(HURRY)
            return self._outcome(self._receive())
        except OSError:
            raise RunError("rank 0 no longer answers") from None
        finally:
            watchdog.cancel()

    def _accept(self, door: socket.socket) -> "Connection[bytes, bytes]":
        while True:
            with suppress(TimeoutError):
                return Connection(door.accept()[0].detach())
            self._require_starting()

    def _require_starting(self) -> None:
        if self.have_ended:
            assert self._mpiexec.stdout is not None
            said = self._mpiexec.stdout.read().decode(errors="replace").strip().splitlines()
            raise RunError("\n  ".join(["the MPI ranks did not start", *said[-4:]]))
        if self._closed.is_set() or monotonic() > self._deadline:
            raise RunError(f"the MPI ranks did not start within {START_LIMIT} s")

    def _receive(self) -> bytes:
        try:
            return self._line.recv_bytes()
        except (EOFError, OSError):
            raise RunError("the MPI ranks no longer answer") from None

    def _outcome(self, data: bytes) -> Progress:
        if isinstance(outcome := OUTCOMES.decode(data), Failure):
            raise RunError(outcome.message)
        return outcome

    def _hang_up(self) -> None:
        with (
            suppress(OSError),
            socket.fromfd(self._line.fileno(), socket.AF_UNIX, socket.SOCK_STREAM) as line,
        ):
            line.shutdown(socket.SHUT_RDWR)

    def _let_end(self) -> None:
        """In order, if they can: the line is closed by now."""
        with suppress(TimeoutExpired):
            self._mpiexec.wait(1)
