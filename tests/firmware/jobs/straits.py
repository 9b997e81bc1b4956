"""Runs on MicroPython: a pod that is short of flash, heap or time. Each job returns what it saw."""

import io

import bench

from myostride_pod import commands, reader, runtime
from myostride_pod.connection import Connection
from myostride_pod.desktop import flash
from myostride_pod.logfile import run_of
from myostride_shared import messages as m
from myostride_shared import protocol

NOON_MS = 1_750_000_000_000
EIO, ERASE = -5, 6


class Chip(flash.Flash):
    def __init__(self, kb):
        super().__init__(io.BytesIO(b"\xff" * 1024 * kb))
        self.broken, self.on_erase = False, lambda: None

    def writeblocks(self, block, data, offset=0):
        return EIO if self.broken else super().writeblocks(block, data, offset)

    def ioctl(self, operation, block):
        if operation == ERASE:
            self.on_erase()
        return super().ioctl(operation, block)


class _Link:
    """It serves a connection that has been sent `command`, and hangs up after 500 polls."""

    def __init__(self, pod, command):
        self._connection, self._polls = Connection(pod, True, 3072), 0
        self._connection.receive(protocol.encode(m.Hello()) + protocol.encode(command))
        self.take, self.dropped = self._connection.take, False

    def poll(self):
        self._polls += 1
        if self._polls > 500 or self.dropped:
            raise EOFError
        self.take(256)
        return True

    def drop(self):
        self.dropped = True


def _add(pod, count):
    """So many records of 400 bytes, written three at a time."""
    for number in range(count):
        record = m.Strides()
        record.items = b"a" * 384
        pod.pipeline.recorder.put(record)
        if number % 3 == 2:
            pod.log.flush()


def _start(pod, count):
    pod.start()
    pod.log.flush()
    _add(pod, count)


def _run(pod, count):
    _start(pod, count)
    pod.stop(m.STOPPED)


def _set_clock(pod):
    return commands.obey(pod, m.SetClock(unix_s=NOON_MS // 1000))


def _found(pod, kind):
    """For each run on flash, its messages of that kind."""
    logs = (bench.read(pod.log, run_of(name)) for name in bench.files())
    return [[message for message in log if isinstance(message, kind)] for log in logs]


def _fate(pod, link):
    pod.poll = lambda: False
    try:
        runtime.run(pod, link)
    except MemoryError:
        return "restart"
    return "dropped" if link.dropped else "served"


def _no_room(*_):
    raise MemoryError


def dating_a_full_log(counts, start):
    """The answer, and after a restart which runs have an end and which a date."""
    pod = bench.boot(counts, start, Chip(96))
    for count in (30, 150) + (8,) * 8:
        _run(pod, count)
    answer = _set_clock(pod)
    pod = bench.boot(counts, start)
    return answer, [list(map(bool, _found(pod, kind))) for kind in (m.RunEnd, m.Anchor)]


def dating_an_overflowing_run(counts, start):
    """Its Anchors on flash, if the time is told in mid-run and again afterwards."""
    pod = bench.boot(counts, start, Chip(64))
    _start(pod, 60)
    _set_clock(pod)
    _add(pod, 12)
    pod.stop(m.STOPPED)
    _set_clock(pod)
    return len(_found(bench.boot(counts, start), m.Anchor)[0])


def dating_after_a_lost_end(counts, start):
    """Flash fails through the last three records, the end, and the start of the next run."""
    chip = Chip(128)
    pod = bench.boot(counts, start, chip)
    _start(pod, 6)
    chip.broken = True
    _add(pod, 3)
    pod.stop(m.STOPPED)
    pod.start()
    chip.broken = False
    _set_clock(pod)
    skips, anchors = (_found(pod, kind)[0] for kind in (m.Skip, m.Anchor))
    return [(x.seq, x.next_seq, x.cause) for x in skips], [x.seq for x in anchors]


def dating_many(counts, start):
    """Of 32 runs: how many are dated, and the most erases with no feed and with no step."""
    chip = Chip(256)
    pod, events = bench.boot(counts, start, chip), []
    for _ in range(32):
        _run(pod, 3)
    pod.hardware.feed = lambda: events.append("f")
    pod.pipeline.step = lambda _: events.append("s")
    pod.hardware.sampler.backlog = lambda: 999 * ("e" in "".join(events).split("s")[-1])
    chip.on_erase = lambda: events.append("e")
    _set_clock(pod)
    most = [max(part.count("e") for part in "".join(events).split(by)) for by in "fs"]
    return sum(map(len, _found(pod, m.Anchor))), most


def clock_after_settings(counts, start):
    """A run's error in ms, after a rebuild that finds 0.4 s waiting and takes 0.7 s."""
    pod = bench.boot(counts, start, Chip(64))
    hardware, settings = pod.hardware, pod.hardware.defaults()
    restart = hardware.sampler.start

    def slow_restart(*sampling):
        hardware.now_ms += 700
        del hardware.sampler.backlog
        restart(*sampling)

    _set_clock(pod)
    bench.play(pod, 1)
    hardware.now_ms += 400
    hardware.sampler.backlog = lambda: settings.rate_hz * 2 // 5
    hardware.sampler.start, settings.activity = slow_restart, 1
    pod.configure(settings)
    _run(pod, 0)
    ((anchor,),) = _found(pod, m.Anchor)
    return 1000 * anchor.unix_s + anchor.ms - NOON_MS - hardware.now_ms


def outlasting_the_hold(counts, start):
    """The records lost when 16 of 400 bytes are made while writes fail."""
    chip = Chip(128)
    pod = bench.boot(counts, start, chip)
    _start(pod, 0)
    chip.broken = True
    _add(pod, 16)
    warned, chip.broken = pod.log.full, False
    pod.log.flush()
    return warned, [(skip.seq, skip.next_seq) for skip in _found(pod, m.Skip)[0]]


def link_out_of_heap(counts, start):
    """What becomes of a link with a MemoryError, as the pod has more or less to lose."""
    chip = Chip(128)
    pod, seen = bench.boot(counts, start, chip), {}

    def fail(name):
        link = _Link(pod, m.Hello())
        link.take = _no_room
        seen[name] = _fate(pod, link)

    _run(pod, 3)
    fail("undated")
    _set_clock(pod)
    fail("nothing")
    _start(pod, 1)
    chip.broken = True
    pod.stop(m.STOPPED)
    fail("unwritten")
    return seen


def reading_out_of_heap(counts, start):
    """What becomes of a listing and of a download that cannot open a file: 20 times, or ever."""
    pod, seen = bench.boot(counts, start, Chip(128)), []
    _set_clock(pod)
    _run(pod, 9)
    for module, command in ((commands, m.ListRuns()), (reader, m.Follow(run=pod.log.run))):
        for times in (20, 999):
            tries = iter(range(9999))
            module.open = lambda *how: (_no_room if next(tries) < times else open)(*how)  # noqa: B023
            seen.append(_fate(pod, _Link(pod, command)))
    return seen
