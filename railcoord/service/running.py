"""A service from its start to its stop: the web server and the clock around a control room."""

import atexit
import socket
import threading
import time
from contextlib import ExitStack
from typing import Self

import msgspec

from cluster.errors import RunError
from railcoord.live.room import ControlRoom
from railcoord.service.access import Access
from railcoord.service.answers import Settings
from railcoord.service.app import build_app
from railcoord.service.clocks import Replay, Ticker, WallClock
from railcoord.service.limits import Limits
from railcoord.service.listening import url_of
from railcoord.service.polls import Polls
from railcoord.service.web_server import GRACE_SECONDS, WebServer
from railcoord.signals import stop_on_signals
from scenarios.gtfs.service_day import parse_zone

LOOK_SECONDS = 0.05
RECEIPT_SECONDS = 0.5
"""Requests under way get so long before the room closes."""


class Service:
    """A running control room. It stops at the end of a `with` block, or at `stop`."""

    def __init__(
        self, url: str, resources: ExitStack, web: WebServer | None, ticker: Ticker | None
    ) -> None:
        self.url = url
        """With no slash at its end. It is empty on ranks other than 0."""
        self._resources, self._web, self._ticker = resources, web, ticker
        self._stopping, self._is_stopped = threading.Lock(), web is None
        atexit.register(self.stop)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def wait(self, timeout: float | None = None) -> bool:
        """Returns True once the service has stopped, or False after `timeout` seconds.

        On the main thread, Ctrl-C, SIGTERM and SIGUSR1 stop it. Raises `RunError` if it fails.
        """
        began = time.monotonic()
        with stop_on_signals() as signalled:
            while not (self._is_stopped or signalled.is_set):
                self._check_health()
                if timeout is not None and time.monotonic() - began >= timeout:
                    return False
                time.sleep(LOOK_SECONDS)
            self.stop()
        return True

    def stop(self) -> None:
        """Frees the port, the state folder and the ranks. Any thread may call it, and again."""
        with self._stopping:
            self._is_stopped = True
            atexit.unregister(self.stop)
            try:
                self._resources.close()
            finally:
                if self._web is not None:
                    self._web.stop(GRACE_SECONDS + 1)

    def _check_health(self) -> None:
        if self._ticker is not None and (error := self._ticker.error):
            self.stop()
            raise RunError(f"the clock has failed: {error}") from error
        if self._web is not None and not self._web.is_running and not self._is_stopped:
            self.stop()
            raise RunError("the web server has ended")


def start(
    room: ControlRoom, listener: socket.socket, access: Access, settings: Settings, held: ExitStack
) -> Service:
    """The service takes over what is `held`, and lets it go when it stops."""
    limits, gtfs = Limits(), room.scenario.gtfs
    settings = msgspec.structs.replace(settings, realtime=gtfs is not None)
    polls, ticker = Polls(room, limits.waiting_polls), None
    web = WebServer(build_app(room, polls, settings, access, limits), listener, limits)
    held.callback(web.stop, RECEIPT_SECONDS)
    held.callback(polls.end)
    if settings.speed is not None:
        ticker = Ticker(Replay(room, settings.speed))
    elif settings.clock == "wall":
        ticker = Ticker(WallClock(room, None if gtfs is None else parse_zone(gtfs.timezone)))
    if ticker is not None:
        held.callback(ticker.stop)
    return Service(url_of(listener), held.pop_all(), web, ticker)
