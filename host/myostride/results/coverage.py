"""When the runner was moving, and when a muscle was not measured meanwhile.

All of it follows from the strides, so it holds for a file, a live run and an old stored run alike.
`web/static/pod/coverage.js` does the same on a phone.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import filterfalse, islice, tee
from operator import attrgetter
from typing import NamedTuple

from myostride.core.session import Channel, Session

NOT_MEASURED = "not measured"

RULES = {
    "lost_run_s": 60.0,  # of movement with no good strides, before a muscle is "not measured"
    "lost_set_s": 30.0,  # the same, in repetitions or a hold
    "stop_s": 5.0,  # a longer pause between two bursts is a stop
    "running_stride_s": 0.92,  # a longer stride is walking
    "company": 4,  # a stray good stride measures nothing: it takes this many
    "company_s": 12.0,  # within this time
    "alert_lag_s": 20.0,  # a sensor alert this soon after the last good stride explains its end
    "gait_samples": 64,  # strides looked at to tell a run from a walk
}


class Span(NamedTuple):
    """`end_s` is None where it lasts to the end of the run, or until now."""

    start_s: float
    end_s: float | None


def moving_spans(session: Session) -> list[tuple[float, float]]:
    """From each start to the next stop of striding, or of working a muscle."""
    bursts = [
        (stride.start_s, stride.end_s)
        for channel in session.channels
        for stride in channel.strides
        if not stride.flags or _shows_movement(stride.flags)
    ]
    stop_s = RULES["stop_s"]
    starts_s: list[float] = []
    ends_s: list[float] = []
    for start_s, end_s in sorted(bursts):
        if not ends_s or start_s - ends_s[-1] > stop_s:
            starts_s.append(start_s)
            ends_s.append(end_s)
        elif end_s > ends_s[-1]:
            ends_s[-1] = end_s
    return list(zip(starts_s, ends_s, strict=True))


def moving_s(session: Session) -> float:
    """The run's length without its stops, and without the rest after it."""
    return sum((end_s - start_s for start_s, end_s in moving_spans(session)), 0.0)


def not_measured(session: Session, channel: Channel) -> list[Span]:
    """The long stretches in which this muscle gave no good strides while the runner moved."""
    silences = _silences(session, channel)
    return [span for span in silences if _was_missed(session, channel, span)][::-1]


def lost_since(session: Session, channel: Channel, sooner_s: float = 0.0) -> float | None:
    """When the muscle was last measured, if it is not measured now or will not be in `sooner_s`.

    It looks only at the run's end, so a live run may ask at every change.
    """
    span = next(_silences(session, channel))
    return span.start_s if _was_missed(session, channel, span, sooner_s) else None


def state(session: Session, channel: Channel) -> str:
    """The muscle's level at the end, "not measured", or "unknown" if it was never judged."""
    if lost_since(session, channel) is not None:
        return NOT_MEASURED
    return channel.trend[-1].level if channel.trend else "unknown"


def _shows_movement(flags: tuple[str, ...]) -> bool:
    return not flags or ("lifted" not in flags and "flat" not in flags)


def _silences(session: Session, channel: Channel) -> Iterator[Span]:
    """The time since the last good strides, then each stop in them, from the latest back."""
    company = int(RULES["company"]) if session.activity == "run" else 1
    company_s, stop_s = RULES["company_s"], RULES["stop_s"]
    firsts, lasts = tee(filterfalse(attrgetter("flags"), reversed(channel.strides)))
    next_s = None
    for first, last in zip(islice(firsts, company - 1, None), lasts, strict=False):
        if last.start_s - first.start_s <= company_s:
            if next_s is None or next_s - last.end_s > stop_s:
                yield Span(last.end_s, next_s)
            next_s = first.start_s
    yield Span(0.0, next_s)


def _was_missed(session: Session, channel: Channel, span: Span, sooner_s: float = 0.0) -> bool:
    long_s = RULES["lost_run_s" if session.activity == "run" else "lost_set_s"] - sooner_s
    end_s = session.duration_s if span.end_s is None else span.end_s
    if end_s - span.start_s < long_s:
        return False
    if _sensor_failed(session, channel, span.start_s, span.start_s + long_s):
        return True
    return any(_worked(session, each, span.start_s, end_s, long_s) for each in session.channels)


def _sensor_failed(session: Session, channel: Channel, start_s: float, end_s: float) -> bool:
    """A sensor that fails in mid-stride, and stays so, cannot show that the runner has stopped."""
    own = [a for a in session.alerts if a.kind == "sensor" and a.channel == channel.name]
    noticed_s = start_s + RULES["alert_lag_s"]
    standing = [alert.level for alert in own if alert.time_s <= noticed_s][-1:]
    later = [alert.level for alert in own if noticed_s < alert.time_s <= end_s]
    return standing == ["problem"] and "recovered" not in later


def _worked(session: Session, other: Channel, start_s: float, end_s: float, long_s: float) -> bool:
    """Whether `other` kept up the session's work for `long_s` between those times.

    In a run only running counts, since a muscle may fall quiet in a walking break.
    """
    strides = other.strides
    longest_s = RULES["running_stride_s"] if _is_running(session) else RULES["stop_s"]
    total_s = 0.0
    for at in range(bisect_left(strides, start_s, key=lambda s: s.start_s) + 1, len(strides)):
        before, stride = strides[at - 1], strides[at]
        if stride.start_s > end_s or total_s >= long_s:
            break
        pause_s = stride.start_s - (before.start_s if session.activity == "run" else before.end_s)
        if pause_s <= longest_s and _shows_movement(stride.flags):
            total_s += stride.start_s - before.start_s
    return total_s >= long_s


def _is_running(session: Session) -> bool:
    """Whether a quarter or more of the strides were run, and not walked."""
    if session.activity != "run":
        return False
    strides = max((channel.strides for channel in session.channels), key=len)
    places = range(0, len(strides) - 1, len(strides) // int(RULES["gait_samples"]) + 1)
    periods_s = [strides[at + 1].start_s - strides[at].start_s for at in places]
    return 4 * sum(period_s <= RULES["running_stride_s"] for period_s in periods_s) >= len(places)
