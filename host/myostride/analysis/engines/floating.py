"""The float engine: a recording through numpy kernels and the pod's own tracker and monitor."""

import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack

import numpy as np

from myostride.analysis.engines import workers
from myostride.core.muscles import recognise
from myostride.core.recording import Recording
from myostride.core.session import Session
from myostride.dsp import adc
from myostride.results.assemble import Assembler, describe_source
from myostride_shared.config import ACTIVITIES, BLOCKS_PER_SECOND, CALVES, Config
from myostride_shared.layout import KMAX
from myostride_shared.monitor import Monitor

CHUNK_SAMPLES = 180_000  # a channel; about what stays in a processor's cache
SAMPLES_A_CHILD = 10_000_000  # for fewer, starting another process gains nothing


def _chunks(
    recording: Recording, config: Config, progress: Callable[[float], None] | None
) -> Iterator[workers.Chunk]:
    second = config.block * BLOCKS_PER_SECOND
    size = max(CHUNK_SAMPLES // second, 1) * second
    total, done = _length(recording), 0
    for piece in recording.pieces:
        block = round(piece.start_s * recording.rate_hz / config.block)
        for start in range(0, len(piece.samples), size):
            rows = np.asarray(piece.samples[start : start + size]).T
            yield workers.Chunk(rows, None if start else block, start + size >= len(piece.samples))
            done += rows.shape[1]
            if progress:
                progress(done / total)


def _length(recording: Recording) -> int:
    return sum(len(piece.samples) for piece in recording.pieces)


def calves_among(names: Sequence[str]) -> int:
    """A bit for each label that names a calf muscle."""
    muscles = enumerate(map(recognise, names))
    return sum(1 << i for i, muscle in muscles if muscle and muscle.code in CALVES)


class Judge:
    """The engines' reports in, a growing session out. It takes no samples from `recording`."""

    def __init__(
        self, recording: Recording, scales: Sequence[adc.Scale], activity: str, sensitivity: int
    ) -> None:
        names, rate_mhz = recording.names, round(recording.rate_hz * 1000)
        self.config = Config(rate_mhz, len(names), ACTIVITIES.index(activity), calves_among(names))
        units_per_count = [scale.unit_per_count for scale in scales]
        self.assembler = Assembler(self.config, names, recording.units, units_per_count, "float")
        # A monitor's parts refer to each other, so it lasts until the next full collection of
        # garbage, which may be hours away. It must not keep the session that long.
        assembler = weakref.proxy(self.assembler)
        self._monitor = Monitor(self.config, lambda verdict: assembler.add(verdict), sensitivity)

    def add(self, report: workers.Reports) -> None:
        """Each second of every channel, in the order that the pod would report it."""
        assembler, feed = self.assembler, self._monitor.feed
        for channels in zip(*report, strict=True):
            for strides, _, _ in channels:
                for event, exact in strides:
                    assembler.add_stride(event, exact)
                    feed(event)
            for _, health, spectra in channels:
                if health:
                    assembler.add(health)
                    feed(health)
                if spectra:
                    assembler.add(spectra)

    def finish(self, duration_s: float) -> Session:
        self._monitor.finish()
        return self.assembler.finish(duration_s)


def run(
    recording: Recording,
    activity: str,
    sensitivity: int = 3,
    progress: Callable[[float], None] | None = None,
    jobs: int = 1,
    kmax: int = KMAX,
) -> Session:
    """`progress` is told the fraction done. A long recording is shared among `jobs` processes.

    `kmax` is for the strides' Higuchi FD. The detector always uses the pod's.
    """
    channels = len(recording.names)
    jobs = min(jobs, 1 + _length(recording) * channels // SAMPLES_A_CHILD)
    with ExitStack() as stack:
        team = workers.Team(stack, channels, jobs)  # first, so that they load numpy meanwhile
        scales = adc.fit(recording)
        judge = Judge(recording, scales, activity, sensitivity)
        chunks = _chunks(recording, judge.config, progress)
        for report in team.reports(chunks, judge.config, scales, kmax):
            judge.add(report)
    session = judge.finish(recording.duration_s)
    describe_source(session, recording)
    return session
