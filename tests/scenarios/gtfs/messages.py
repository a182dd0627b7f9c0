"""Small GTFS-Realtime messages."""

from datetime import datetime
from zoneinfo import ZoneInfo

from google.transit.gtfs_realtime_pb2 import FeedMessage


def posix(clock, day="2025-03-14"):
    local = datetime.fromisoformat(f"{day} {clock}").replace(tzinfo=ZoneInfo("Europe/Amsterdam"))
    return int(local.timestamp())


def update(trip_id, *stops, delay=None, **trip):
    return {"trip": {"trip_id": trip_id, **trip}, "stop_time_update": stops, "delay": delay}


def message(clock, *updates, day="2025-03-14"):
    return FeedMessage(
        header={"gtfs_realtime_version": "2.0", "timestamp": posix(clock, day)},
        entity=[{"id": str(at), "trip_update": each} for at, each in enumerate(updates)],
    ).SerializeToString()
