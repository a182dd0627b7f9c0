"""A GTFS-Realtime message, as cancellations, positions and forecasts."""

from scenarios.gtfs.realtime import TripNews
from scenarios.live.correcting import LEEWAY, Correction
from scenarios.live.events import Refusal, Timed
from scenarios.live.lateness import with_cancellation, with_forecast
from scenarios.live.names import mistakes_refused, progress_of, run_named
from scenarios.live.positions import confirmed
from scenarios.live.situation import Progress, Situation
from scenarios.railway.compiler import Railway


class TripUpdates(Timed, tag="realtime", frozen=True, kw_only=True):
    """What a message says, in the scenario's terms."""

    trips: tuple[TripNews, ...]


def with_updates(
    railway: Railway, situation: Situation, updates: TripUpdates
) -> tuple[Situation, list[str]]:
    """Also says why any were skipped. One train may be in another's way until its own turn."""
    waiting = list(updates.trips)
    while True:
        refused = []
        for news in waiting:
            try:
                with mistakes_refused():
                    situation = _with_news(railway, situation, news)
            except Refusal as refusal:
                refused.append((news, str(refusal)))
        if len(refused) in (0, len(waiting)):
            return situation, [cause for _, cause in refused]
        waiting = [news for news, _ in refused]


def _with_news(railway: Railway, situation: Situation, news: TripNews) -> Situation:
    run = run_named(railway, news.train)
    known = situation.trains.get(run.name)
    if news.cancelled:
        is_news = known is not None and not (known.cancelled or known.has_finished)
        return with_cancellation(situation, run) if is_news else situation
    if news.call is None:
        return situation
    count = _moves_at_least(progress_of(situation, run), news, situation.now)
    if count > len(situation.trains[run.name].past):
        situation = confirmed(railway, Correction(railway, situation), run, count)
    return with_forecast(railway, situation, run, news.call, news.arrival, news.departure)


def _moves_at_least(train: Progress, news: TripNews, now: int) -> int:
    """It is at the stop, or near enough to get there when it is expected."""
    course = train.course
    at = next((at for at, move in enumerate(course) if move.call == news.call), None)
    if not at or news.arrival is None:
        return 0
    if news.arrival <= now:
        return at + 1
    count, needed = at, 0
    while (
        count > len(train.past)
        and needed + course[count - 1].duration < news.arrival - now + LEEWAY
    ):
        count -= 1
        needed += course[count].duration
    return count
