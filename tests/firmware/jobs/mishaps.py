"""Runs on MicroPython: a pod that moves only when told to, and has accidents to order.

Each line in is a method of `World` and its arguments, in JSON. The lines out are what then
happens, and last its result. It works with the released firmware too.
"""

import gc
import json
import os
import random
import sys

import bench

from myostride_pod import logbook, runtime
from myostride_pod.connection import Connection
from myostride_pod.desktop import flash
from myostride_shared import messages as m

try:
    from myostride_pod import storage
except ImportError:  # the first release's firmware, which this job also runs
    from myostride_pod import memory as storage

EIO = -5
TICK_MS, STEP_MS = 50, 200
WINDOW, PACKET = 3072, 244
ERASE, ERASED = 6, b"\xff" * flash.BLOCK


def say(*words):
    print(json.dumps(words))


class Chip(flash.Flash):
    """Asks the world before each operation whether it goes wrong."""

    def __init__(self, file, world):
        super().__init__(file)
        self.world = world
        self.powered = True

    def readblocks(self, block, data, offset=0):
        if not self.powered or self.world.strikes("read"):
            return EIO
        super().readblocks(block, data, offset)
        bad = self.world.bad_bytes
        if bad and bad in bytes(data):
            if self.world.bad_kind == "read":
                return EIO
            data[bytes(data).find(bad)] ^= 1
        return 0

    def writeblocks(self, block, data, offset=0):
        if not self.powered:
            return EIO
        failed, cut = self.world.strikes("write"), self.world.strikes("power")
        if failed or cut:
            self.world.relieve()
            super().writeblocks(block, bytes(data)[: random.randrange(len(data))], offset)
        if cut:
            self.world.cut_power()
        if failed:
            return EIO
        super().writeblocks(block, data, offset)
        return 0

    def ioctl(self, operation, block):
        if operation == ERASE:
            return self.writeblocks(block, ERASED)
        return super().ioctl(operation, block)


class CountingOs:
    """In place of the logbook's `os`."""

    listings = 0

    def ilistdir(self, folder):
        self.listings += 1
        return os.ilistdir(folder)

    def __getattr__(self, name):
        return getattr(os, name)


class World:
    def __init__(self, counts, start):
        self.chip = self.pod = self.connection = None
        self.bad_bytes = self.bad_kind = None
        self._hardware = bench.Hardware(counts, start)
        self._ballast = [None] * 4000
        self._made, self._count = [None] * 64, 0  # so that noting a record needs no heap
        self._cut = False  # then the spare image is the chip as the cut left it
        self._image = self._spare = None
        self._littered = False
        logbook.os = CountingOs()
        self.calm()

    def new(self, seed, flash_kb, key, pod_id, side):
        random.seed(seed)
        self.calm()
        self.bad_bytes, self._hardware.pod_id, self._hardware.now_ms = None, pod_id, 0
        self._unplug()
        self._image, self._spare = (open(name, "w+b") for name in ("a.img", "b.img"))  # noqa: SIM115
        for _ in range(1024 * flash_kb // flash.BLOCK):
            self._image.write(ERASED)
        self._plug_in()
        settings = self._hardware.defaults()
        settings.auto, settings.side = 0, side
        storage.save(flash.FOLDER, settings)
        storage.save(flash.FOLDER, m.Pair(key=bytes.fromhex(key)))
        self._boot()

    def arm(self, kind, after, times):
        """Let `after` chances pass, then fail `times` in a row."""
        self._armed[kind] = [after, times]

    def calm(self):
        self._armed = {kind: [0, 0] for kind in ("read", "write", "power", "allocation")}
        self._struck = dict.fromkeys(self._armed, 0)

    def spoil(self, kind, data):
        """From now on, reading those bytes fails or, for another `kind`, gives a wrong bit."""
        self.bad_kind, self.bad_bytes = kind, bytes.fromhex(data)

    def start(self):
        self._guarded(lambda: self.pod.start())

    def stop(self):
        self._guarded(lambda: self.pod.stop(m.STOPPED))

    def restart(self):
        self.cut_power()
        self._guarded(lambda: None)

    def connect(self):
        self._hang_up()
        self.connection = Connection(self.pod, False, WINDOW)
        self.pod.connections.append(self.connection)

    def play(self, ms):
        for _ in range(ms // TICK_MS):
            self._guarded(self._tick)

    def exchange(self, data, wait_ms):
        """A packet from the pod as soon as it has one, or None if it has hung up."""
        data = bytes.fromhex(data)
        for _ in range(max(wait_ms // TICK_MS, 1)):
            self._guarded(self._tick)
            packet = self._guarded(self._talk, data)
            if not self.connection:
                return None
            if packet:
                return packet.hex()
            data = b""
        return ""

    def files(self):
        armed, struck, bad, self.bad_bytes = self._armed, self._struck, self.bad_bytes, None
        self.calm()
        for name in bench.files():
            with open(f"{flash.FOLDER}/runs/{name}", "rb") as file:
                say("file", name, "")
                while data := file.read(1024):
                    say("file", name, data.hex())
        self._armed, self._struck, self.bad_bytes = armed, struck, bad

    def folder_reads(self):
        return logbook.os.listings

    def strikes(self, kind):
        if kind != "allocation" and self.strikes("allocation"):
            self._exhaust_heap()
        plan = self._armed[kind]
        if not plan[1] or self._cut:
            return False
        plan[0] -= 1
        if plan[0] >= 0:
            return False
        plan[1] -= 1
        self._littered = True
        self._struck[kind] += not plan[1]  # several in a row are one fault
        return True

    def cut_power(self):
        """The firmware runs on to the end of its call, but nothing that it does then counts."""
        self.relieve()
        self._cut, self._cut_run = True, self.pod.log.run
        self._image.seek(0)
        self._spare.seek(0)
        while data := self._image.read(flash.BLOCK):
            self._spare.write(data)

    def relieve(self):
        for i in range(len(self._ballast)):
            if self._ballast[i] is None:
                break
            self._ballast[i] = None

    def report(self, result):
        for kind in ("read", "write", "power"):
            for _ in range(self._struck[kind]):
                say("fault", kind)
            self._struck[kind] = 0
        say("done", self._hardware.now_ms, result)

    def _exhaust_heap(self):
        """Until the firmware's call ends, it has a few hundred bytes at most."""
        self.relieve()
        spare, size, i = bytearray(random.randrange(600)), 1 << 18, 0
        while size >= 16 and i < len(self._ballast):
            try:
                self._ballast[i] = bytes(size)
                i += 1
            except MemoryError:
                size //= 4
        del spare

    def _tick(self):
        self._hardware.now_ms += TICK_MS
        if self.strikes("power"):
            self.cut_power()
        elif self._hardware.now_ms % STEP_MS == 0:
            self.pod.poll() or self.pod.poll()
        self.pod.polled_ticks = self._hardware.now_ms

    def _talk(self, data):
        try:
            if self.connection and not self.connection.expired():
                self.connection.receive(data)
                return self.connection.take(PACKET)
        except MemoryError:
            self.relieve()
            say("fault", "allocation")
        self._hang_up()
        return None

    def _guarded(self, call, *arguments):
        """After a crash, have `runtime` leave things in order, and restart as `main.py` does."""
        result, crashed = None, False
        try:
            result = call(*arguments)
        except (MemoryError, OSError) as error:
            self.relieve()
            crashed = True
            if isinstance(error, MemoryError):
                say("fault", "allocation")
        self.relieve()
        if crashed:
            self.pod.poll = lambda: 1 // 0
            try:  # noqa: SIM105
                runtime.run(self.pod, None, None)
            except ZeroDivisionError:
                pass
            self.relieve()
        for i in range(self._count):
            say("made", self._hardware.now_ms, self._made[i].hex())
        self._count = 0
        if crashed or self._cut:
            self._reset()
        elif self._littered:
            # A dropped folder listing is closed by its finaliser, which must not run while
            # LittleFS is at work. On a board it cannot, but this chip's Python can collect.
            gc.collect()
        self._littered = False
        return result

    def _reset(self):
        armed, struck, cut, self._cut = self._armed, self._struck, self._cut, False
        self.calm()  # MicroPython formats a flash that it fails to mount
        self._unplug()
        if cut:
            self._image, self._spare = self._spare, self._image
        self._plug_in()
        self._boot()
        if cut:
            self.files()
            say("cut", self._hardware.now_ms, self._cut_run)
        self._armed, self._struck = armed, struck

    def _unplug(self):
        if self.chip:
            self.chip.powered = False
        self.pod = self.connection = None
        gc.collect()

    def _plug_in(self):
        self.chip = Chip(self._image, self)
        bench.mount(self.chip)

    def _boot(self):
        self.pod = bench.Pod(self._hardware)
        log = self.pod.log
        append, amend = log.append, log.amend

        def appended(frame):
            append(frame)
            self._note(frame)

        def amended(run, frame, *numbers):
            done = amend(run, frame, *numbers)
            if run != log.run and done is not False:
                self._note(frame)
            return done

        log.append, log.amend = appended, amended

    def _note(self, frame):
        if not self._cut:
            self._made[self._count] = frame
            self._count += 1

    def _hang_up(self):
        if self.connection:
            self.pod.connections.remove(self.connection)
        self.connection = None


def serve(counts, start):
    world = World(counts, start)
    while line := sys.stdin.readline():
        name, arguments = json.loads(line)
        world.report(getattr(world, name)(*arguments))
