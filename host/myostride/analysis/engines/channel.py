"""One channel of the float engine: `myostride_shared.signal_path` with numpy for its kernels.

It takes a chunk of many seconds at once. The burst finder, the tracker and the quality rules
are the pod's own, called in the same order, so the chunk size changes nothing.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from myostride.analysis.engines.hum import Canceller
from myostride.analysis.engines.measure import Measured, amplitude_log, measure
from myostride.dsp.adc import Scale
from myostride.dsp.features import Floats
from myostride.dsp.filtering import BandPass
from myostride_shared.bursts import Burst
from myostride_shared.calf_check import HoldGate
from myostride_shared.config import (
    ADC_MAX,
    BLOCKS_PER_SECOND,
    RAIL_COUNTS,
    RUN,
    SPECTRA_BLOCKS,
    STEP_BLOCKS,
    Config,
)
from myostride_shared.events import Health, Spectra, Stride
from myostride_shared.layout import KMAX, MARK_MISSING
from myostride_shared.quality import MARGIN_BLOCKS, Thumps, health_flags, stride_flags
from myostride_shared.tracker import finders, tracker

_HISTORY_BLOCKS = 450  # the longest burst, the gap before it, and the time to see that it ended
_FINE = 16  # the envelope is in the pod's quarter counts times this, so faint signal still shows

# What one channel has to report at the end of a second; each stride comes with its exact values.
# A plain tuple passes between processes faster than an instance does.
Second = tuple[list[tuple[Stride, list[float]]], Health | None, Spectra | None]


class _Pool:
    """The summed spectra of some bursts or gaps, which are rows of one chunk's table at a time."""

    def __init__(self, bins: int) -> None:
        self.logs: list[int] = []
        self._rows: list[int] = []
        self._total = np.zeros(bins)
        self._table: Floats = np.zeros((0, bins))

    def turn_to(self, table: Floats) -> None:
        self._total += self._table[self._rows].sum(axis=0)
        self._table, self._rows = table, []

    def add(self, row: int, rms_log: int) -> None:
        self._rows.append(row)
        self.logs.append(rms_log)

    def take(self) -> tuple[int, bytes]:
        if not self.logs:
            return 0, bytes(len(self._total))
        self.turn_to(self._table)
        total, logs = self._total, self.logs
        self._total, self.logs = np.zeros_like(total), []
        shape = np.rint(255 + 8 * np.log2(np.maximum(total / total.max(), 2 ** (-255 / 8))))
        return sum(logs) // len(logs), shape.astype(np.uint8).tobytes()


class ChannelEngine:
    """An unbroken stretch of one channel that starts at `block`."""

    def __init__(
        self, config: Config, channel: int, scale: Scale, block: int, kmax: int = KMAX
    ) -> None:
        self._kmax = kmax
        self._config, self._channel, self._scale = config, channel, scale
        self._band_pass = BandPass(config.rate_mhz / 1000)
        self._first = self._held = 0.0
        self._origin = self._now = self._kept_from = block
        self._signal: Floats = np.zeros(0, np.float32)  # in counts, from `_kept_from`
        self._marks = np.zeros(0, np.int64)
        self._flat = np.zeros(0, bool)
        self._canceller = Canceller(config)
        self._hum_from = block
        self._hum = np.zeros((1, 3), np.int64)  # level, hertz, residue: each step from `_hum_from`
        self._finders = finders(config, block)
        calf = config.calves >> channel & 1 and config.activity == RUN
        self._hold_gate = HoldGate() if calf else None
        self._tracker = tracker(config, block)
        self._thumps = Thumps()
        self._pending: dict[Stride, list[float]] = {}  # exact values, until the tracker has spoken
        self._burst_pool, self._gap_pool = _Pool(config.bins), _Pool(config.bins)

    def push(self, samples: NDArray[Any], final: bool) -> list[Second]:
        """Take whole seconds, or if `final` whatever is left; a part block is dropped."""
        size = self._config.block
        blocks = len(samples) // size
        start = self._now
        envelope = self._filter(samples[: blocks * size]) if blocks else np.zeros(0, np.int64)
        self._now += blocks
        values = envelope.tolist()
        for finder in self._finders:
            finder.feed(values, blocks)
        bursts = self._take_bursts()
        in_time = len(bursts)
        if final:
            for finder in self._finders:
                finder.finish()
            bursts += self._take_bursts()
        if bursts:
            measured = self._measure(bursts)
            self._pending.update(zip(measured.strides, measured.exact, strict=True))
            self._burst_pool.turn_to(measured.power)
            self._gap_pool.turn_to(measured.gap_power)
        healths = self._healths(envelope, start)
        self._add_windows(healths[: blocks // BLOCKS_PER_SECOND])

        seconds = []
        taken = 0
        for health in healths[: blocks // BLOCKS_PER_SECOND]:
            while taken < in_time and bursts[taken].found_at <= health.end_block:
                self._add(bursts[taken], taken)
                taken += 1
            seconds.append(self._second(health.end_block, health, False))
        if final:
            for row in range(taken, len(bursts)):
                self._add(bursts[row], row)
            last = healths[-1] if blocks % BLOCKS_PER_SECOND else None
            seconds.append(self._second(self._now, last, True))
        self._forget()
        return seconds

    def _take_bursts(self) -> list[Burst]:
        """In the order in which the pod, a step at a time, would have them."""
        bursts = [burst for finder in self._finders for burst in finder.found]
        for finder in self._finders:
            finder.found = []
        if len(self._finders) > 1:
            bursts.sort(key=lambda burst: (burst.found_at - 1 - self._origin) // STEP_BLOCKS)
        return bursts

    def _add_windows(self, healths: list[Health]) -> None:
        """Measure the seconds that may be part of a calf check."""
        steady = list(filter(self._hold_gate.passes, healths)) if self._hold_gate else []
        windows = []
        for health in steady:
            start = health.end_block - BLOCKS_PER_SECOND
            windows.append(Burst(start, start, start))
            windows[-1].end = windows[-1].found_at = health.end_block
        if windows:
            for health, stride in zip(steady, self._measure(windows).strides, strict=True):
                health.window = stride

    def _filter(self, samples: NDArray[Any]) -> NDArray[np.int64]:
        """Band-pass a chunk onto the kept signal, mark its blocks, and return its envelope."""
        size, lag = self._config.block, self._config.envelope_lag
        x = samples.astype(float)
        x -= self._scale.zero
        x *= 1 / self._scale.unit_per_count
        marks = self._mark_and_mend(x)
        if self._now == self._origin:
            self._first = float(x[0])
        x -= self._first
        filtered = self._band_pass(x)
        levels, hertz, residues = self._canceller.cancel(filtered).T
        self._hum_from = self._now
        self._hum = np.column_stack(
            [amplitude_log(levels / 16), hertz, amplitude_log(residues / 16)]
        )
        if not len(self._signal):
            self._signal = np.zeros(size, np.float32)  # silence, for the first differences
            self._marks, self._flat = np.zeros(1, np.int64), np.zeros(1, bool)
            self._kept_from -= 1
        self._signal = np.concatenate([self._signal, filtered], dtype=np.float32)
        steps = self._signal[-len(x) :] - self._signal[-len(x) - lag : -lag]
        sums = np.einsum("ij->i", np.abs(steps, out=steps).reshape(-1, size))
        envelope: NDArray[np.int64] = np.rint(sums * (4 * _FINE)).astype(np.int64)
        self._marks = np.concatenate([self._marks, marks])
        self._flat = np.concatenate([self._flat, envelope < size])
        return envelope

    def _mark_and_mend(self, x: NDArray[np.float64]) -> NDArray[np.int64]:
        """Count each block's clipped and missing samples, and hold the last value over a gap."""
        size = self._config.block
        marks = np.zeros(len(x) // size, np.int64)
        low, high = RAIL_COUNTS - 0.5, ADC_MAX - RAIL_COUNTS + 0.5
        if not (x.min() > low and x.max() < high):
            missing = ~np.isfinite(x)
            clipped = ((x < low) | (x > high)) & ~missing
            marks += clipped.reshape(-1, size).sum(axis=1)
            np.clip(x, 0, ADC_MAX, out=x)
            if missing.any():
                marks += MARK_MISSING * missing.reshape(-1, size).sum(axis=1)
                if missing[0]:
                    x[0] = 2048 if self._now == self._origin else self._held
                x[:] = x[np.maximum.accumulate(np.where(missing, 0, np.arange(len(x))))]
        self._held = float(x[-1])
        return marks

    def _hum_before(self, blocks: NDArray[np.int64]) -> NDArray[np.int64]:
        steps = (blocks - 1 - self._hum_from) // STEP_BLOCKS
        return self._hum[np.clip(steps, 0, len(self._hum) - 1)]

    def _measure(self, bursts: list[Burst]) -> Measured:
        """Give each of them, of which there is at least one, its flagged `stride`."""
        spans = np.array([(b.start, b.end, b.gap_start, b.gap_end, b.found_at) for b in bursts])
        start, end, gap_start, gap_end, found_at = (spans - self._kept_from).T
        marks = np.concatenate([[0], np.cumsum(self._marks)])
        flats = np.concatenate([[0], np.cumsum(self._flat)])
        spoilt = (marks[gap_end] > marks[gap_start]) | (flats[gap_end] > flats[gap_start])
        gap_end = np.where(spoilt, gap_start, gap_end)
        size = self._config.block
        measured = measure(
            self._signal, start * size, (end - start) * size, gap_start * size,
            (gap_end - gap_start) * size, self._config, self._channel, bursts, self._kmax,
        )  # fmt: skip
        until = np.minimum(np.minimum(end + MARGIN_BLOCKS, found_at), len(self._marks))
        nearby = marks[until] - marks[np.maximum(start - MARGIN_BLOCKS, 0)]
        faults = np.column_stack(
            [nearby, flats[end] - flats[start], self._hum_before(spans[:, 4])[:, 2]]
        )
        for burst, stride, (mark, flat, residue_log) in zip(
            bursts, measured.strides, faults.tolist(), strict=True
        ):
            burst.stride = stride
            stride.flags = stride_flags(
                stride, stride.blocks * size, mark, flat > 0, burst.cut, residue_log
            )
        return measured

    def _healths(self, envelope: NDArray[np.int64], start: int) -> list[Health]:
        if not len(envelope):
            return []
        size = self._config.block
        firsts = np.arange(0, len(envelope), BLOCKS_PER_SECOND)
        peaks = amplitude_log(np.maximum.reduceat(envelope, firsts) / (4 * _FINE * size))
        floors = amplitude_log(np.minimum.reduceat(envelope, firsts) / (4 * _FINE * size))
        marks = np.add.reduceat(self._marks[-len(envelope) :], firsts)
        ends = np.minimum(firsts + BLOCKS_PER_SECOND, len(envelope))
        rows = np.column_stack(
            [
                start + ends,
                (ends - firsts) * size,
                marks,
                peaks,
                floors,
                self._hum_before(start + ends)[:, :2],
            ]
        )
        healths = []
        for end, samples, mark, *levels in rows.tolist():
            health = Health(self._channel, end)
            health.peak_log, health.floor_log, health.hum_log, health.mains_hz = levels
            health.flags = health_flags(health, mark, samples)
            healths.append(health)
        return healths

    def _add(self, burst: Burst, row: int) -> None:
        stride = burst.stride
        assert stride
        self._thumps.add(stride)
        if self._tracker.add(burst) and not stride.flags:
            self._burst_pool.add(row, stride.rms_log)
            if stride.noise_mnf_hz:
                self._gap_pool.add(row, stride.noise_log)

    def _second(self, block: int, health: Health | None, final: bool) -> Second:
        strides = self._tracker.advance(block, final)
        if health:
            self._thumps.mark(health, strides)
        spectra = None
        if self._burst_pool.logs and (final or (block - self._origin) % SPECTRA_BLOCKS == 0):
            spectra = Spectra(self._channel, block, len(self._burst_pool.logs))
            spectra.rms_log, spectra.burst = self._burst_pool.take()
            spectra.noise_log, spectra.noise = self._gap_pool.take()
        return [(stride, self._pending[stride]) for stride in strides], health, spectra

    def _forget(self) -> None:
        drop = max(self._now - _HISTORY_BLOCKS - self._kept_from, 0)
        self._kept_from += drop
        self._signal = self._signal[drop * self._config.block :].copy()
        self._marks, self._flat = self._marks[drop:], self._flat[drop:]
        oldest = self._kept_from - self._tracker.lookahead - BLOCKS_PER_SECOND
        self._pending = {s: exact for s, exact in self._pending.items() if s.start_block >= oldest}
