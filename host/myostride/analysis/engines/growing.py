"""The float engine on a recording that is still growing.

The engine spreads each channel over a converter's range, and `analyze` takes that range from the
whole recording. Here it is taken from what has come so far, with room to spare. When the signal
outgrows it, as at the first strides after standing still, the analysis starts again from the
first sample, which takes a fraction of the time that the samples took to arrive.
"""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from myostride.analysis.engines import workers
from myostride.analysis.engines.floating import CHUNK_SAMPLES, Judge
from myostride.core.recording import Recording
from myostride.core.session import Session
from myostride.dsp import adc
from myostride_shared.config import ADC_MAX, BLOCKS_PER_SECOND, RAIL_COUNTS, Config
from myostride_shared.events import Health

_HEALTH_SECONDS = 4
_REFIT_GROWTH = 4  # in so much more signal, an early jolt may prove to be a spike
_RAIL_SAMPLES = 6  # as many at the very extreme may be the amplifier's limit


class Growing:
    """`health` has each channel's last few seconds. `session` is replaced by a fresh start."""

    def __init__(self, recording: Recording, activity: str, sensitivity: int) -> None:
        count = len(recording.names)
        self.health = [deque[Health](maxlen=_HEALTH_SECONDS) for _ in range(count)]
        self._settings = activity, sensitivity
        self._second = Config(round(recording.rate_hz * 1000), count).block * BLOCKS_PER_SECOND
        self._extremes = np.array([[np.inf], [-np.inf]]).repeat(count, axis=1)
        self._tried_as_rails = np.full((2, count), np.nan)
        self._seen = self._done = 0  # frames
        self._start(recording)

    @property
    def session(self) -> Session:
        return self._judge.assembler.session

    def advance(self, recording: Recording, final: bool = False) -> bool:
        """Take in the whole seconds, or if `final` all, of `recording`'s one piece that are new.

        Returns whether there were any.
        """
        samples = recording.pieces[0].samples
        end = len(samples) if final else len(samples) // self._second * self._second
        if end == self._done and not final:
            return False
        size = max(CHUNK_SAMPLES // self._second, 1) * self._second
        fresh = (samples[at : at + size] for at in range(self._seen, len(samples), size))
        if sum(map(self._outgrown, fresh)) or len(samples) > _REFIT_GROWTH * self._fitted:
            self._start(recording)
        self._seen = len(samples)
        for at in range(self._done, end, size) or [end]:
            rows = np.asarray(samples[at : min(at + size, end)]).T
            report = self._worker.push(
                workers.Chunk(rows, None if at else 0, final and at + size >= end)
            )
            self._judge.add(report)
            for kept, seconds in zip(self.health, report, strict=True):
                kept += (health for _, health, _ in seconds if health)
        self._done = end
        if final:
            self._judge.finish(recording.duration_s)
        return True

    def _outgrown(self, rows: NDArray[np.float64]) -> bool:
        """Whether these reach further than the range allows, or may show where the source clips."""
        before = self._extremes
        low, high = (
            np.fmin(before[0], np.fmin.reduce(rows)),
            np.fmax(before[1], np.fmax.reduce(rows)),
        )
        self._extremes = np.array([low, high])
        was_flat = before[0] >= before[1]  # so its range was a guess
        beyond = (self._extremes != before) & (self._at_rail(self._scales) | was_flat)
        sat_on = np.array([(rows == end).sum(axis=0) >= _RAIL_SAMPLES for end in self._extremes])
        untried = sat_on & (self._extremes != self._tried_as_rails)
        self._tried_as_rails = np.where(sat_on, self._extremes, self._tried_as_rails)
        return bool((beyond | untried).any())

    def _at_rail(self, scales: list[adc.Scale]) -> NDArray[np.bool_]:
        zero, step = np.array([(scale.zero, scale.unit_per_count) for scale in scales]).T
        counts = (self._extremes - zero) / step
        return np.asarray(np.abs(counts - ADC_MAX / 2) > ADC_MAX / 2 - RAIL_COUNTS)

    def _start(self, recording: Recording) -> None:
        fitted = adc.fit(recording)
        self._scales = []
        for scale, (low, high) in zip(fitted, self._at_rail(fitted).T.tolist(), strict=True):
            below, above = (0.0 if rail else 0.5 for rail in (low, high))  # spare, in ranges
            step = scale.unit_per_count
            self._scales.append(
                adc.Scale(scale.zero - below * ADC_MAX * step, step * (1 + below + above))
            )
        self._judge = Judge(recording, self._scales, *self._settings)
        self._worker = workers.Worker(self._judge.config, self._scales, range(len(fitted)))
        self._done, self._fitted = 0, len(recording.pieces[0].samples)
