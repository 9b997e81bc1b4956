"""Bursts that are made directly, for the trackers' tests: no signal, so no chance."""

import math

from myostride_shared.bursts import Burst
from myostride_shared.config import RUN, Config
from myostride_shared.events import Stride
from myostride_shared.tracker import tracker
from tests.shared.synthetic_events import amplitude_log


def burst(at, weight=100, blocks=10, mnf_hz=100, rms=100, flags=0, distinct=True, depth=0):
    """`at` is its middle, in blocks. `depth`, in SDs, makes it a swell."""
    made = Burst(at - blocks // 2, 0, 0)
    made.end = made.start + blocks
    made.found_at = made.end + 4
    made.weight, made.distinct, made.depth_q4 = weight, distinct and not depth, 16 * depth
    made.stride = stride = Stride(0, made.start, blocks)
    stride.flags, stride.mnf_q3, stride.rms_log = flags, round(8 * mnf_hz), amplitude_log(rms)
    stride.fi2_log = round(-64 * math.log2(1.05 / mnf_hz**3))  # as for a real muscle
    return made


def row(first, last, step, **values):
    return [burst(at, **values) for at in range(first, last + 1, step)]


def track(bursts, activity=RUN, end=None):
    """The strides by their middles, each with its flags and the block at which it was reported."""
    waiting = sorted(bursts, key=lambda b: b.found_at)
    end = end or waiting[-1].found_at + 700
    chooser, found = tracker(Config(1_500_000, 1, activity), 0), {}
    for block in range(50, end + 50, 50):
        while waiting and waiting[0].found_at <= block:
            chooser.add(waiting.pop(0))
        for stride in chooser.advance(block, block >= end):
            stride.reported = block
            found[stride.start_block + stride.blocks // 2] = stride
    return found


def middles(bursts):
    return [b.start + (b.end - b.start) // 2 for b in bursts]


def assert_kept(kept, dropped=(), activity=RUN):
    expected = sorted(middles(kept))
    assert sorted(track([*kept, *dropped], activity)) == expected
