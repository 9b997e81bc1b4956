"""From an envelope to candidate bursts. Which of them are strides is the tracker's question.

The envelope has one value for each block of 20 ms: the sum of |x[i] - x[i - 2.5 ms]|. The
difference passes EMG, but turns down the 20-30 Hz that a foot-strike thump leaves in the band.
Its moving sum is the "level", and the level between bursts is the "floor". Every threshold here
is a ratio, so amplitude does not matter. Times and lengths are in blocks.
"""

from .config import REPS, Config
from .decorators import native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .events import Stride

MEMORY_BLOCKS = 72  # nothing here refers to a sample older than this, so little need be kept
_SETTLE_BLOCKS = 44  # a burst's start is fixed at this age, and measuring begins
_OFFER_BLOCKS = _SETTLE_BLOCKS - 8  # the same age as the level shows it, which lags by up to 8
_GAP_BLOCKS = 8  # the most of the quiet before a burst that is measured as its noise
_MASK = 127  # the envelope is kept in rings of 128 blocks

# For strides and for repetitions: the blocks that the moving sum reaches to each side; a burst's
# edges, 1/4 or 1/8 of the way from floor to peak, as a shift; and its least and greatest length.
_STRIDE_HALF, _STRIDE_EDGE_SHIFT, _STRIDE_SHORTEST, _STRIDE_LONGEST = 3, 2, 3, 62
_REP_HALF, _REP_EDGE_SHIFT, _REP_SHORTEST, _REP_LONGEST = 7, 3, 15, 350
_DISTINCT_TIMES = 3  # a peak against the floor


def _later(a: int, b: int) -> int:
    return a if a > b else b  # on a pod, `max` costs several times this


class Burst:
    """Blocks start..end, and a quiet stretch before them (empty if there was none)."""

    depth_q4 = 0  # only a swell has one: see `set_bursts`

    def __init__(self, start: int, gap_start: int, gap_end: int) -> None:
        self.start = start
        self.end = start
        self.gap_start = gap_start
        self.gap_end = gap_end
        self.found_at = 0  # the block that ended it
        self.weight = 0  # envelope area above the floor
        self.distinct = False  # well clear of the floor: more than noise can do by chance
        self.cut = False  # by the start or the end of the signal
        self.stride: Stride | None = None  # filled in by whoever measures it


class BurstDetector:
    """A burst opens when the smoothed envelope is 7/4 of the floor before it. It closes when the
    envelope is most of the way back, or at a deep trough if the muscle never relaxes that far."""

    def __init__(self, config: Config, block: int) -> None:
        reps = config.activity == REPS
        self.found: list[Burst] = []  # for the caller to empty
        self.open: Burst | None = None  # a long burst, certain up to its `end` so far
        self._half = _REP_HALF if reps else _STRIDE_HALF
        self._edge_shift = _REP_EDGE_SHIFT if reps else _STRIDE_EDGE_SHIFT
        self._shortest = _REP_SHORTEST if reps else _STRIDE_SHORTEST
        self._longest = _REP_LONGEST if reps else _STRIDE_LONGEST
        self._samples = config.block
        self._gap_blocks = min(_GAP_BLOCKS, config.segment // config.block)
        self._raw = [0] * (_MASK + 1)
        self._smooth = [0] * (_MASK + 1)
        self._origin = self._now = self._previous_end = block
        self._level = self._floor = 0
        self._peak = 0  # 0 between bursts
        self._peak_at = self._rose_at = self._trough = self._trough_at = 0
        self._settled_peak = self._area = 0

    @native
    def feed(self, envelope: "Sequence[int]", count: int) -> None:
        raw, smooth, half = self._raw, self._smooth, self._half
        width = 2 * half + 1
        least = width * self._samples  # a quarter of a count: below it there is only rounding
        if count and self._now == self._origin:
            for i in range(_MASK + 1):
                raw[i] = envelope[0]
            self._level = self._floor = width * envelope[0]
        level, floor = self._level, self._floor
        first, slot = self._now - half, self._now & _MASK
        for i in range(count):
            value = raw[slot] = envelope[i]
            level += value - raw[slot - width]  # a negative index goes round the ring
            smooth[slot - half] = level
            slot = slot + 1 & _MASK
            if self._peak:
                self._follow(level, first + i)
                floor = self._floor
            elif level < floor:
                floor = level
            elif level > 2 * floor - (floor >> 2) + least:
                self._floor = floor
                self._rise(level, first + i)
            else:
                floor += floor >> 8  # forget an old low: the floor creeps up by 20% a second
        self._level, self._floor = level, floor
        self._now += count

    def finish(self) -> None:
        """The signal ends here: close what is open, as cut if the muscle was still at work."""
        end = self._now
        if end > self._origin:
            self.feed([self._raw[(end - 1) & _MASK]] * self._half, self._half)
        if self._peak:
            self._close(end, end - 1, True)

    def _rise(self, level: int, at: int) -> None:
        self._peak = self._trough = level
        self._peak_at = self._rose_at = self._trough_at = at

    def _edge(self) -> int:
        return self._floor + ((self._peak - self._floor) >> self._edge_shift)

    def _follow(self, level: int, at: int) -> None:
        """Take one block of a burst. `trough` is the lowest level since its peak."""
        peak, trough = self._peak, self._trough
        if level < trough or at - self._trough_at >= _SETTLE_BLOCKS:
            self._trough, self._trough_at = level, at
            if level - self._floor < peak - self._floor >> self._edge_shift:
                self._close(at, at, False)
                self._floor = level
                return
        elif level > 2 * trough and 9 * trough < 4 * peak and 10 * level > 7 * peak:
            # It fell under 4/9 of the peak, has doubled since and is over 7/10: a second burst.
            self._close(self._trough_at, at, False)
            self._floor = trough
            self._rise(level, at)
            return
        elif level > peak:
            self._peak = self._trough = level
            self._peak_at = self._trough_at = at
            if self.open and self._edge() > self._settled_peak:
                self.open = None  # what had looked like a burst was only the foot of this one
                self._rose_at = at - _SETTLE_BLOCKS
        if self.open or at - self._rose_at >= _OFFER_BLOCKS:
            self._settle(level, at)

    def _settle(self, level: int, at: int) -> None:
        """Offer a long burst for measuring as it goes on: its samples are not kept to its end."""
        burst = self.open
        if not burst:
            self._rose_at = self._start(at)
            if at - self._rose_at < _OFFER_BLOCKS:
                return
            burst = self.open = self._begin(self._rose_at, at)
            self._settled_peak = self._peak
        self._extend(burst, self._trough_at - self._half)
        if at - burst.start > self._longest:  # not a burst, but a new floor
            self.open = None
            self._peak = 0
            self._floor = level

    def _oldest(self, at: int) -> int:
        return _later(self._previous_end, at + self._half + 1 - MEMORY_BLOCKS)

    def _start(self, at: int) -> int:
        """Walk back from the peak to the edge, then undo the smoothing's spread."""
        smooth, edge, oldest = self._smooth, self._edge(), self._oldest(at)
        start = _later(self._peak_at, oldest)
        while start > oldest and smooth[(start - 1) & _MASK] >= edge:
            start -= 1
        latest = start + self._half
        edge //= 2 * self._half + 1
        while start < latest and start < self._peak_at and self._raw[start & _MASK] < edge:
            start += 1
        return start

    def _begin(self, start: int, at: int) -> Burst:
        """Make the burst, with the middle of the quiet before `start` as its sample of noise.

        Quiet is within 1.5 times the lowest level. The very lowest part would understate the noise.
        """
        self._area = 0
        smooth, oldest = self._smooth, self._oldest(at)
        lowest, first = self._peak, start
        for i in range(oldest, start):
            level = smooth[i & _MASK]
            if level < lowest:
                lowest, first = level, i
        last = first
        quiet = lowest + (lowest >> 1)
        while first > oldest and smooth[(first - 1) & _MASK] <= quiet:
            first -= 1
        while last < start and smooth[last & _MASK] <= quiet:
            last += 1
        first -= first > oldest
        last += last < start
        if last - first < 2:
            return Burst(start, start, start)
        spare = last - first - self._gap_blocks
        if spare > 0:
            first += spare >> 1
            last = first + self._gap_blocks
        return Burst(start, first, last)

    def _extend(self, burst: Burst, end: int) -> None:
        raw, area = self._raw, self._area
        for i in range(burst.end, end):
            area += raw[i & _MASK] >> 2
        self._area = area
        burst.end = _later(burst.end, end)

    def _close(self, end: int, at: int, cut: bool) -> None:
        """Undo the smoothing's spread at the end, and keep the burst if it is long enough."""
        burst = self.open or self._begin(self._start(at), at)
        width = 2 * self._half + 1
        edge = self._edge() // width
        earliest = _later(end - self._half, burst.end)
        while end > earliest and self._raw[(end - 1) & _MASK] < edge:
            end -= 1
            cut = False
        self._extend(burst, end)
        blocks = burst.end - burst.start
        burst.weight = (self._area - blocks * (self._floor // width >> 2)) // self._samples
        burst.distinct = self._peak > _DISTINCT_TIMES * self._floor
        burst.cut = cut or burst.start == self._origin
        burst.found_at = at + self._half + 1
        if blocks >= self._shortest and burst.weight > 0:
            self.found.append(burst)
        self._previous_end = burst.end
        self.open = None
        self._peak = 0
