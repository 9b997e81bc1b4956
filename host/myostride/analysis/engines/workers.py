"""Shares a recording's channels among processes. Run as a module, it is one of those.

Much of an engine's time goes to the pod's own Python, so threads would only take turns. These are
plain child processes: `multiprocessing` would fork a notebook, or import the user's script again.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from itertools import pairwise
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from myostride.analysis.engines.channel import ChannelEngine, Second
from myostride.core.errors import MyostrideError
from myostride.core.tuning import ONE_THREAD, tune_process
from myostride.dsp.adc import Scale
from myostride_shared.config import Config
from myostride_shared.layout import KMAX

_CHUNKS_AHEAD = 2
_PIPE_BYTES = 1 << 20  # through the usual 64 KB, a child spends a tenth of its time waiting
_OWN_WORK = 0.2  # the monitor and the assembler, less a child's start, against all the engines

Reports = list[list[Second]]  # by channel


class Chunk(NamedTuple):
    """`rows` is channels x samples. `first_block` is None unless an unbroken piece starts here."""

    rows: NDArray[Any]
    first_block: int | None
    final: bool


class Worker:
    """The engines of some of the channels."""

    def __init__(
        self, config: Config, scales: Sequence[Scale], channels: range, kmax: int = KMAX
    ) -> None:
        self._kmax = kmax
        self._config, self._scales, self.channels = config, scales, channels
        self._engines: list[ChannelEngine] = []

    def share(self, chunk: Chunk) -> Chunk:
        return chunk._replace(rows=chunk.rows[self.channels.start : self.channels.stop])

    def push(self, share: Chunk) -> Reports:
        rows, block, final = share
        if block is not None:
            self._engines = [
                ChannelEngine(self._config, i, self._scales[i], block, self._kmax)
                for i in self.channels
            ]
        return [engine.push(row, final) for engine, row in zip(self._engines, rows, strict=True)]


class _Pipe:
    """Objects to and from another process. Sending never waits, so neither end stands idle."""

    def __init__(self, source: IO[bytes], sink: IO[bytes]) -> None:
        self._source, self._sink = source, sink
        self._sender = ThreadPoolExecutor(1)

    def send(self, message: object) -> None:
        """If the other end has gone, the next `receive` says so."""
        self._sender.submit(self._write, pickle.dumps(message, pickle.HIGHEST_PROTOCOL))

    def _write(self, data: bytes) -> None:
        self._sink.write(data)
        self._sink.flush()

    def receive(self) -> Any:
        try:
            return pickle.load(self._source)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise MyostrideError(
                "A process that shared the work has stopped, perhaps for lack of memory. "
                "Try again with --jobs 1."
            ) from error

    def close(self) -> None:
        self._sender.shutdown(cancel_futures=True)
        self._source.close()
        with suppress(OSError):
            self._sink.close()


@contextmanager
def _child() -> Iterator[_Pipe]:
    """A process that waits to be sent its worker. It also ends if this one is killed."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
    )
    assert process.stdin and process.stdout
    pipe = _Pipe(process.stdout, process.stdin)
    try:
        if sys.platform == "linux":
            import fcntl

            with suppress(OSError):  # the system may allow less
                fcntl.fcntl(process.stdin, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        yield pipe
    finally:
        process.kill()
        pipe.close()
        process.wait()


def split(channels: int, jobs: int) -> list[range]:
    """The first range is for this process, and is the smallest because it has other work."""
    jobs = min(jobs, channels)
    own = max(round(channels * ((1 + _OWN_WORK) / jobs - _OWN_WORK)), 0)
    edges = [0, *np.linspace(own, channels, jobs).round().astype(int).tolist()]
    return [range(start, stop) for start, stop in pairwise(edges)]


class Team:
    """This process and up to `jobs - 1` children, which start at once and end with `stack`."""

    def __init__(self, stack: ExitStack, channels: int, jobs: int) -> None:
        self._shares = split(channels, jobs)
        self._pipes = [stack.enter_context(_child()) for _ in self._shares[1:]]

    def reports(
        self, chunks: Iterable[Chunk], config: Config, scales: Sequence[Scale], kmax: int
    ) -> Iterator[Reports]:
        """Every channel's seconds, chunk by chunk. The children work ahead of the caller."""
        own, *others = (Worker(config, scales, channels, kmax) for channels in self._shares)
        for worker, pipe in zip(others, self._pipes, strict=True):
            pipe.send(worker)
        waiting: list[Reports] = []
        for chunk in chunks:
            for worker, pipe in zip(others, self._pipes, strict=True):
                pipe.send(worker.share(chunk))
            waiting.append(own.push(own.share(chunk)))
            if len(waiting) > _CHUNKS_AHEAD:
                yield self._gather(waiting.pop(0))
        yield from map(self._gather, waiting)

    def _gather(self, own: Reports) -> Reports:
        return own + [seconds for pipe in self._pipes for seconds in pipe.receive()]


def _serve() -> None:
    tune_process()
    pipe = _Pipe(sys.stdin.buffer, sys.stdout.buffer)
    worker = pipe.receive()
    while True:
        pipe.send(worker.push(pipe.receive()))


if __name__ == "__main__":
    _serve()
