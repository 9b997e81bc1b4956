"""How far each feature moved from the start of a session to its end."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter
from statistics import fmean, median

from myostride.core.session import Channel, Stride
from myostride_shared.switching import LASTING_STRIDES

FEATURES = ("rms", "mnf_hz", "fi2", "higuchi_fd")
POOL_STRIDES = 120  # MNF varies about 7% from stride to stride; this many settle it under 1%
FEWEST = 3  # on each side of the comparison
HOLD_WINDOWS = 8  # as in the detector's baseline
_STEP = 2.0  # in amplitude, from one effort to another
_TREND_S = 1.5  # a stride that the detector counted is followed by a trend within this time


def known_median(values: Iterable[float]) -> float | None:
    """Of those that are finite; None if none is."""
    known = [value for value in values if math.isfinite(value)]
    return float(median(known)) if known else None


def _good(strides: list[Stride]) -> list[Stride]:
    return [stride for stride in strides if not stride.flags]


def _comparable(strides: list[Stride]) -> list[Stride]:
    """The good strides of a run. A switch of bursts that lasts becomes the muscle's usual pattern,
    and strides on its two sides cannot be compared, so the longer side stands for the run."""
    parts: list[list[Stride]] = [[]]
    switched = 0  # strides in a row
    for stride in strides:
        switched = switched + 1 if "switched" in stride.flags else 0
        if not stride.flags:
            parts[-1].append(stride)
        elif switched == LASTING_STRIDES:
            parts.append([])
    return max(parts, key=len)


def _near(strides: list[Stride], rms: float) -> list[Stride]:
    return [stride for stride in strides if rms / _STEP <= stride.rms <= rms * _STEP]


def _longest_effort(strides: list[Stride]) -> list[Stride]:
    """The largest group of strides with no step of amplitude from one to the next."""
    efforts: list[list[Stride]] = []  # the latest first
    for stride in strides:
        levels = (median(s.rms for s in effort[-3:]) for effort in efforts)
        at = next((i for i, rms in enumerate(levels) if _near([stride], rms)), None)
        effort = [] if at is None else efforts.pop(at)
        effort.append(stride)
        efforts.insert(0, effort)
    return max(efforts, key=len, default=[])


def _judged_effort(channel: Channel) -> list[Stride]:
    """Of a set or a hold, the good strides from the baseline to the last trend. Other work in
    between stays out, by its size: each trend says how big the judged work was at its time."""
    assert channel.baseline_s
    start_s, end_s = channel.baseline_s
    good = [stride for stride in _good(channel.strides) if stride.start_s >= start_s]
    effort = [stride for stride in good if stride.start_s < end_s]
    trend = [point for point in channel.trend if point.time_s > end_s]
    if not (effort and trend):
        return effort
    effort = _near(effort, rms := median(stride.rms for stride in effort))
    times_s = [point.time_s for point in trend]
    for stride in good:
        if end_s <= stride.start_s < times_s[-1]:
            point = trend[bisect_right(times_s, stride.start_s)]
            if point.time_s - stride.end_s < _TREND_S:
                effort += _near([stride], rms * (1 + point.rms_percent / 100))
    return effort


def _compared_in_exercise(channel: Channel, activity: str) -> tuple[list[Stride], list[Stride]]:
    good = _good(channel.strides)
    judged = _judged_effort(channel) if channel.baseline_s else []
    if activity == "reps":
        inner = judged[:-1] if judged else _longest_effort(_good(channel.strides[1:-1]))
        effort = inner if len(inner) >= 2 * FEWEST else _longest_effort(good)
        count = FEWEST
    else:
        effort = judged if len(judged) >= 2 * FEWEST else _longest_effort(good)
        count = max(min(len(effort) // (2 if judged else 3), HOLD_WINDOWS), FEWEST)
    return (effort[:count], effort[-count:]) if len(effort) >= 2 * FEWEST else ([], [])


def compared_strides(channel: Channel, activity: str) -> tuple[list[Stride], list[Stride]]:
    """The unflagged strides that stand for the start and for the end; none if too few.

    In a set or a hold both come from the effort that the detector judged, or else the longest:
    three repetitions against three, without the very first and last if they can be spared, or up
    to eight seconds against eight. In a run, the detector's baseline against the last 120 strides
    after it, or, where it has no baseline, the first third against the last, up to 120 each.
    """
    if activity != "run":
        return _compared_in_exercise(channel, activity)
    good = _comparable(channel.strides)
    if len(good) < 2 * FEWEST:
        return [], []
    if channel.baseline_s:
        start, end = (bisect_left(good, s, key=attrgetter("start_s")) for s in channel.baseline_s)
        baseline, later = good[start:end], good[end:]
        if min(len(baseline), len(later)) >= FEWEST:
            return baseline, later[-min(POOL_STRIDES, len(baseline)) :]
    count = min(max(len(good) // 3, FEWEST), POOL_STRIDES)
    return good[:count], good[-count:]


def halves_of(channel: Channel) -> dict[str, Channel]:
    """Each half of the bursts as a channel of its own; none unless they were measured."""
    halves = {"first_half": channel.first_halves, "second_half": channel.second_halves}
    return {key: replace(channel, strides=strides) for key, strides in halves.items() if strides}


def change_percent(
    channel: Channel, activity: str, features: tuple[str, ...] = FEATURES
) -> dict[str, float | None]:
    """The end against the start: by means for repetitions, as published, else by medians."""
    pool = fmean if activity == "reps" else median
    sides = compared_strides(channel, activity)
    changes: dict[str, float | None] = {}
    for feature in features:
        first, last = (
            [value for stride in side if math.isfinite(value := getattr(stride, feature))]
            for side in sides
        )
        start = pool(first) if min(len(first), len(last)) >= FEWEST else 0.0
        changes[feature] = 100 * (pool(last) / start - 1) if start else None
    return changes
