"""Measure bursts in floating point, and round the results as the pod's records do."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from myostride.dsp import features
from myostride.dsp.features import Floats, Indices
from myostride_shared.burst_features import MOST_NOISE_Q8
from myostride_shared.bursts import Burst
from myostride_shared.config import Config
from myostride_shared.events import LOG_PER_OCTAVE, ONE_COUNT_LOG, Stride
from myostride_shared.layout import KMAX


class Measured(NamedTuple):
    """A row for each burst. `strides` are for the detector. `exact` is RMS in counts, MNF, MDF,
    FI_2, FI_5 and FD."""

    strides: list[Stride]
    exact: list[list[float]]
    power: Floats
    gap_power: Floats


def _whole(values: Floats, low: int, high: int) -> NDArray[np.int64]:
    return np.fmin(np.fmax(np.rint(values), low), high).astype(np.int64)  # NaN becomes `low`


def amplitude_log(counts: Floats) -> NDArray[np.int64]:
    return _whole(ONE_COUNT_LOG + LOG_PER_OCTAVE * np.log2(np.maximum(counts, 1e-9)), 0, 4095)


def measure(
    x: Floats, starts: Indices, counts: Indices, gap_starts: Indices, gap_counts: Indices,
    config: Config, channel: int, bursts: list[Burst], kmax: int,
) -> Measured:  # fmt: skip
    """Each burst of `x`, and the gap that goes with it; a gap of no samples means none.

    `kmax` is for the exact FD. That of the stride, which the detector judges, is always the pod's.
    """
    freq_hz = features.bin_frequencies_hz(config)
    has_gap = gap_counts > 0
    gaps = gap_starts[has_gap], gap_counts[has_gap]
    both = features.mean_steps(x, *np.concatenate([(starts, counts), gaps], axis=1))
    rms, steps = (values[: len(starts)] for values in both)
    power = features.burst_spectra(x, starts, counts, config)
    spectral = features.spectral_features(power, freq_hz)
    fd = features.fd_from_steps(steps)

    gap_rms, gap_steps, gap_power = np.zeros_like(rms), np.zeros_like(steps), np.zeros_like(power)
    gap_rms[has_gap], gap_steps[has_gap] = (values[len(starts) :] for values in both)
    gap_power[has_gap] = features.gap_spectra(x, *gaps, config)
    gap_mnf_hz = gap_power @ freq_hz / np.maximum(gap_power.sum(axis=1), 1e-30)
    gap_steps = np.minimum(gap_steps, steps * (MOST_NOISE_Q8 / 256))
    clean_fd = features.fd_from_steps(np.sqrt(steps**2 - gap_steps**2))

    rounded = np.column_stack(
        [
            amplitude_log(rms),
            _whole(spectral.mnf_hz * 8, 0, 4095),
            _whole(spectral.mdf_hz * 4, 0, 2047),
            _whole(-64 * np.log2(spectral.fi2), 0, 2047),
            _whole(-64 * np.log2(spectral.fi5), 0, 4095),
            _whole(fd * 1024, 0, 4095),
            (amplitude_log(gap_rms) + 2) & ~3,
            2 * _whole(gap_mnf_hz / 2, 0, 255),
            _whole(clean_fd * 128, 64, 319),
        ]
    ).tolist()
    if kmax != KMAX:
        fd = features.fd_of_each(x, starts, counts, kmax)
    exact = np.column_stack([rms, spectral.mnf_hz, spectral.mdf_hz, spectral.fi2, spectral.fi5, fd])
    strides = [Stride(channel, burst.start, burst.end - burst.start) for burst in bursts]
    for s, row in zip(strides, rounded, strict=True):
        (
            s.rms_log, s.mnf_q3, s.mdf_q2, s.fi2_log, s.fi5_log, s.fd_q10,
            s.noise_log, s.noise_mnf_hz, s.clean_fd_q7,
        ) = row  # fmt: skip
    return Measured(strides, exact.tolist(), power, gap_power)
