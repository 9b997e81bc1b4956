"""What a column's values say it is, where its label says nothing or cannot be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from myostride.core.recording import Floats, Piece
from myostride_shared.config import MIN_RATE_HZ

DEAD, COUNTER, CLOCK, SWITCH = "no signal", "counter", "clock", "switch"
SMOOTH, RECTIFIED, SLOW = "smooth", "rectified", "mostly below the EMG band"
TRACE, REPEATED = "a slow trace with noise", "repeated samples"
NOT_RAW = (SMOOTH, RECTIFIED, REPEATED)

_WINDOWS = 24
_WINDOW_S = 2.0
_BLOCK_S = 0.05
_SCAN_ROWS = 1 << 16
_FEWEST = 200  # samples; less says nothing about a signal's kind


@dataclass(frozen=True)
class Look:
    """`kind` is why it is not raw EMG, and empty where it may be.

    It is `active` if its level in the EMG band rises and falls, and `plainly_emg` if that band
    also holds most of its power and its spectrum is not `white`. Where samples are repeated, new
    values come at `fresh_hz`. `still` is the share of the time for which it does not move at all.
    """

    kind: str = ""
    active: bool = False
    white: bool = False
    plainly_emg: bool = False
    fresh_hz: float | None = None
    still: float = 0.0


def windows_of(pieces: Sequence[Piece], rate_hz: float) -> list[Floats]:
    """Stretches from all over the recording."""
    rows = max(_FEWEST, round(_WINDOW_S * min(rate_hz, 10_000)), 5 * _block_rows(rate_hz))
    places = [(p.samples, at) for p in pieces for at in range(0, len(p.samples), rows)]
    chosen = places[:: len(places) // _WINDOWS + 1]
    return [samples[at : at + rows].astype(float) for samples, at in chosen]


def _ever_moves(pieces: Sequence[Piece], columns: list[int]) -> NDArray[np.bool_]:
    low, high = np.full(len(columns), np.nan), np.full(len(columns), np.nan)
    for piece in pieces if columns else ():
        for at in range(0, len(piece.samples), _SCAN_ROWS):
            rows = piece.samples[at : at + _SCAN_ROWS][:, columns]
            low, high = np.fmin(low, np.fmin.reduce(rows)), np.fmax(high, np.fmax.reduce(rows))
    return high > low


def _spectra(rows: Floats, rate_hz: float) -> tuple[Floats, NDArray[np.complex128]]:
    """Frequencies, and each row's spectrum, scaled so that its squares add up to the variance."""
    # The spectrum of the differences, divided back, does not leak a drift upward.
    size = rows.shape[-1]  # a round number, where one less may be a prime, and slow to transform
    taper = np.sqrt(np.hanning(size - 1))
    cycles = np.fft.rfftfreq(size)[1:]
    spectra = np.fft.rfft(np.diff(rows) * taper, size)[..., 1:]
    return cycles * rate_hz, spectra / (np.sin(np.pi * cycles) * len(taper))


def _powers(window: Floats, rate_hz: float) -> list[float]:
    """The power above 2, 30 and 60 Hz."""
    freq_hz, spectrum = _spectra(window, rate_hz)
    return [float(np.sum(np.abs(spectrum[freq_hz >= edge_hz]) ** 2)) for edge_hz in (2, 30, 60)]


def _block_rows(rate_hz: float) -> int:
    return max(round(rate_hz * _BLOCK_S), 20)


def _in_blocks(window: Floats, rate_hz: float) -> Floats:
    size = _block_rows(rate_hz)
    return window[: len(window) // size * size].reshape(-1, size)


def _has_bursts(blocks: Floats) -> bool:
    quiet, loud = np.quantile(np.abs(np.diff(blocks, 2)).mean(axis=1), [0.2, 0.9])
    return bool(loud > 3 * quiet)


def _repeats(values: Floats, quantum: float) -> float:
    """For how many samples a value is held, where the signal moves too far for chance."""
    changes = np.flatnonzero(np.diff(values))
    jumps = np.abs(np.diff(values)[changes])
    if len(jumps) < 100:
        return 1.0
    brisk = np.minimum(jumps[:-1], jumps[1:]) >= max(4 * quantum, float(np.median(jumps)))
    held = values[changes[1:]]
    lengths = np.diff(changes)[brisk & (held > values.min()) & (held < values.max())]
    if len(lengths) < 50:
        return 1.0
    return float(lengths[lengths <= max(2, 2 * np.median(lengths) - 1)].mean())


def _is_clipped(values: Floats, floor: float, middle: float, quantum: float) -> bool:
    """Whether the floor is a rail below the baseline. Half-wave rectifying puts half on it."""
    depth = middle - floor
    on, near = (np.mean(values <= floor + share * depth) for share in (0.05, 0.25))
    return bool(depth >= 8 * quantum and on < 0.45 and on > 2 * (near - on))


def _kind_of_signal(windows: list[Floats], rate_hz: float, quantum: float) -> str:
    values = np.concatenate(windows)
    floor, low, middle, top = np.quantile(values, [0.0005, 0.1, 0.5, 0.995])
    # Raw EMG swings evenly about its middle. Rectified, it piles up against a floor.
    one_sided = middle - floor < 0.45 * (top - middle)
    piled = one_sided and low - floor <= 0.5 * (middle - low)
    total, fast, faster = np.array([_powers(blocks.ravel(), rate_hz) for blocks in windows]).T
    share = fast.sum() / total.sum()  # the real muscles that we have give 0.19 to 0.99
    if share >= 0.08:
        return RECTIFIED if piled and not _is_clipped(values, floor, middle, quantum) else ""
    # Thumps and steps can outweigh a muscle, but its bursts still show above them.
    buried = (faster > 0.5 * fast) & (fast > 1e-4 * total) & [_has_bursts(w) for w in windows]
    if np.mean(buried) >= 0.4:
        return ""
    from_zero = 0 <= floor < 0.5 * middle < top / 3
    smooth = piled or share < 0.002 or (share < 0.03 and (one_sided or from_zero))
    return SMOOTH if smooth else SLOW


def _look_at_band(kind: str, blocks: Floats, rate_hz: float, quantum: float) -> Look:
    freq_hz, spectra = _spectra(blocks, rate_hz)
    power = np.abs(spectra) ** 2

    def band(low_hz: float, high_hz: float) -> Floats:
        return np.compress((freq_hz >= low_hz) & (freq_hz <= high_hz), power, axis=1)

    quiet, loud = np.sqrt(np.quantile(band(60, 450).sum(axis=1), [0.2, 0.98]))
    active = bool(loud > 3 * quiet)
    # A median over frequencies passes over hum. A converter's noise is as strong at the top.
    white = np.median(band(80, 180).mean(axis=0)) < 3 * np.median(band(340, 440).mean(axis=0))
    in_band = band(35, 450).sum(axis=1).mean() / blocks.var()
    only_noise = loud < 2 * quantum or (not active and (white or in_band < 0.002))
    if kind in ("", SLOW) and in_band < 0.2 and only_noise:
        kind = TRACE
    return Look(kind, active, bool(white), bool(active and not (kind or white) and in_band > 0.5))


def _look(windows: list[Floats], rate_hz: float) -> Look:
    windows = [window[np.isfinite(window)] for window in windows]
    values = np.concatenate(windows)
    if not len(values) or values.min() == values.max():
        return Look(DEAD)
    if len(values) < _FEWEST:
        return Look()
    steps, levels = np.diff(values), np.unique(values)
    usual = np.median(steps)
    if usual and np.mean(np.abs(steps - usual) < 1e-3 * abs(usual)) > 0.85:
        return Look(COUNTER)
    if np.mean(steps != 0) < 0.02 and len(levels) <= 8:
        return Look(SWITCH)
    if np.sum(steps < 0) < 0.02 * np.sum(steps > 0):
        return Look(CLOCK)
    cut = [_in_blocks(window, rate_hz) for window in windows]
    moving = [np.compress(np.ptp(blocks, axis=1) > 0, blocks, axis=0) for blocks in cut]
    still = 1 - sum(map(len, moving)) / max(1, sum(map(len, cut)))
    if not (moving := [blocks for blocks in moving if len(blocks) >= 5]):
        return Look()
    quantum = float(np.diff(levels).min())
    look = Look(_kind_of_signal(moving, rate_hz, quantum))
    if rate_hz >= MIN_RATE_HZ:
        look = _look_at_band(look.kind, np.concatenate(moving), rate_hz, quantum)
    if (repeats := _repeats(values, quantum)) > 1.2:
        look = replace(look, fresh_hz=rate_hz / repeats)
        if not look.kind and rate_hz / repeats < MIN_RATE_HZ <= rate_hz:
            look = Look(REPEATED, fresh_hz=look.fresh_hz)
    return replace(look, still=still)


def looks(pieces: Sequence[Piece], rate_hz: float) -> list[Look]:
    """One for each column."""
    windows = windows_of(pieces, rate_hz)
    with np.errstate(all="ignore"):
        found = [_look([w[:, i] for w in windows], rate_hz) for i in range(windows[0].shape[1])]
    flat = [i for i, look in enumerate(found) if look.kind == DEAD]
    for i, moves in zip(flat, _ever_moves(pieces, flat), strict=True):
        found[i] = Look() if moves else found[i]
    return found


def is_copy(windows: list[Floats], first: int, second: int, rate_hz: float) -> bool:
    """Whether one column is the other, filtered or scaled: their coherence is then near 1."""
    size = 4 * _block_rows(rate_hz)
    rows = np.concatenate([w[: len(w) // size * size, [first, second]] for w in windows])
    blocks = rows.reshape(-1, size, 2).transpose(2, 0, 1)
    blocks = blocks[:, np.isfinite(blocks).all(axis=(0, 2))]
    with np.errstate(all="ignore"):
        freq_hz, spectra = _spectra(blocks, rate_hz)
        a, b = spectra[..., (freq_hz >= 65) & (freq_hz <= 200)]
        if len(a) < 5 or not a.size:
            return False
        shared = np.abs(np.sum(a * b.conj(), axis=0)) ** 2
        both = np.sum(np.abs(a) ** 2, axis=0) * np.sum(np.abs(b) ** 2, axis=0)
        return bool(np.median(shared / both) > 0.9)
