"""The log on flash: a file of frames for each run, as `logfile` describes.

Only synced runs are ever removed to make room. LittleFS copies a block for every append, so frames
gather in `tail` first. They also wait there while flash fails.
"""

import os

from micropython import const

from myostride_pod.logfile import count_records, run_of
from myostride_shared import messages as m
from myostride_shared.protocol import encode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_BLOCK = const(4096)
_SPARE_BLOCKS = const(10)  # left free, so that a run can be closed and settings saved
_FIRST_BLOCKS = const(5)  # a run's first records may go down to this
_LAST_BLOCKS = const(2)  # and to this its end, its date and its first Skip
_MANY_RUNS = const(50)  # beyond this, synced runs would only slow every look at the folder
_TAIL_BYTES = const(2048)
_HELD_BYTES = const(6144)  # while flash fails: about a minute of three channels
_TRIES = const(8)
_EIO = const(5)


class Logbook:
    """`append`, `flush` and `close` outlast a failure of flash; the rest raise OSError."""

    def __init__(self, folder: str) -> None:
        self.folder = folder + "/runs"
        self.run = 0  # the one being written, or the last of this boot
        self.records = 0
        self.written = 0  # the number of its first record that is not on flash
        self.open = False
        self.full = False
        self.tail: list[tuple[int, bytes]] = []  # its latest records, by number
        self._failing = False  # the last flush met an error
        self._cut = False  # the file ends in a Skip, for want of room
        self._path = ""
        self._file: Any = None
        try:
            os.mkdir(self.folder)
        except OSError:
            pass
        self._persist(self._measure)

    def names(self, after: str, part: str, most: int) -> "list[str]":
        """Up to `most` of the files after the name `after` that hold `part`, oldest first."""
        found, after = [], after[:-3]
        for entry in os.ilistdir(self.folder):
            name = entry[0]
            if not name:  # all that MicroPython shows of a failed read
                raise OSError(_EIO)
            if part in name and name[:-3] > after and run_of(name):
                found.append(name)
                if len(found) > most:
                    found.remove(max(found))
        found.sort()
        return found

    def after(self, path: str = "", part: str = "") -> str:
        """The path of the oldest run after `path` whose name holds `part`, or ""."""
        names = self.names(path[len(self.folder) + 1 :], part, 1)
        return f"{self.folder}/{names[0]}" if names else ""

    def find(self, run: int) -> str:
        """It looks twice, since a listing can pass over a file that it fails to read."""
        part = f"-{run:08x}."
        return self.after("", part) or self.after("", part)

    def count(self, run: int, path: str = "") -> int:
        if run == self.run:
            return self.records
        with open(path or self.find(run), "rb") as file:
            return count_records(file, run)

    def begin(self, run: int) -> int:
        """Returns the last run's final `written`."""
        try:  # the last run's end may still be waiting. A MemoryError must not drop it
            self._persist(self._store_tail)
        except OSError:
            pass
        self._path = f"{self.folder}/{self._persist(self._next_order):06d}-{run:08x}.log"
        self.tail, written = [], self.written
        self.run, self.open = run, True
        self.records = self.written = 0
        return written

    def append(self, frame: bytes) -> None:
        """Whatever it raises, it raises before the record has a number."""
        tail = self.tail
        size = len(frame) + sum(len(entry[1]) for entry in tail)
        tail.append((self.records, frame))
        self.records += 1
        while size > _TAIL_BYTES:
            # While the log is full, a live client still needs the run's first record.
            oldest = 0 if self.written or len(tail) < 3 else 1
            if tail[oldest][0] >= self.written and not self.full:
                self.flush()
            if tail[oldest][0] >= self.written:
                if self._failing and size <= _HELD_BYTES:
                    return
                self.full = True
            size -= len(tail.pop(oldest)[1])

    def flush(self) -> None:
        self._failing = False
        try:
            if self.written < self.records:
                self._persist(self._store_tail)
        except (OSError, MemoryError):
            self._failing = True  # the next flush tries again

    def close(self) -> None:
        self.open = False
        try:
            self._let_go()
        except OSError:
            pass  # all that it held was committed
        self.flush()

    def amend(self, run: int, frame: bytes, written: int, seq: int) -> bool:
        """Add record `seq` to a run that ended with `written` on flash. False for want of room."""
        if run == self.run:
            self.append(frame)
            self.flush()
        elif path := self.find(run):
            if not self._make_room(path, _LAST_BLOCKS):
                return False
            self._write(path, [_skip(run, written, seq), frame] if written < seq else [frame])
        return True

    def mark_synced(self, path: str) -> None:
        os.rename(path, path[:-3] + "old")
        self.full = False

    def erase(self, path: str) -> None:
        os.remove(path)
        if run_of(path) == self.run:
            self.run = self.records = self.written = 0
            self.tail.clear()
        self._measure()

    def recover(self) -> None:
        """Call after an OSError. LittleFS takes a buffer that it failed to fill for that block's
        contents, and would write from it, until a read of something else has gone well."""
        for _ in range(_TRIES):
            try:
                os.stat(self.folder)
                return
            except OSError:
                pass

    def _next_order(self) -> int:
        order = runs = 0
        for entry in os.ilistdir(self.folder):
            if not entry[0]:
                raise OSError(_EIO)
            if run_of(entry[0]):
                order, runs = max(order, int(entry[0][:6])), runs + 1
        if runs >= _MANY_RUNS and (synced := self.after("", ".old")):
            self.erase(synced)
        return order + 1

    def _measure(self) -> None:
        self.free_kb = os.statvfs(self.folder)[3] * _BLOCK // 1024
        self.full = self.free_kb < _SPARE_BLOCKS * _BLOCK // 1024 and not self.after("", ".old")

    def _make_room(self, path: str, spare_blocks: int) -> bool:
        while self.free_kb < _SPARE_BLOCKS * _BLOCK // 1024:
            synced = self.after("", ".old")
            if not synced or synced == path:
                break
            self.erase(synced)
        room = self.free_kb >= spare_blocks * _BLOCK // 1024
        self.full |= not room
        return room

    def _store_tail(self) -> None:
        frames, due = [], self.written
        for seq, frame in self.tail:
            if seq > due:
                frames.append(_skip(self.run, due, seq))
            if seq >= due:
                frames.append(frame)
                due = seq + 1
        if frames:
            path = self._path if self.open else self.find(self.run) or self._path
            spare = _SPARE_BLOCKS if self.open else _LAST_BLOCKS
            cut = not self._make_room(path, spare if self.written else _FIRST_BLOCKS)
            if cut:  # say once that records were dropped: the power may go before the run ends
                frames, due = frames[:1], self.tail[0][0]
                if self._cut or due <= self.written or not self._make_room(path, _LAST_BLOCKS):
                    return
            self._write(path, frames)
            self.written, self._cut = due, cut
        self._measure()

    def _write(self, path: str, frames: "list[bytes]") -> None:
        """An open run keeps its file: a busy heap may have no room for another's 1 KB buffer."""
        keep = self.open and path == self._path
        if not keep:
            self._let_go()
        file, self._file = self._file or open(path, "ab"), None  # noqa: SIM115
        try:
            for frame in frames:
                file.write(frame)
            if keep:
                file.flush()  # commits, as closing does
                self._file = file
        finally:
            if not self._file:
                file.close()

    def _let_go(self) -> None:
        file, self._file = self._file, None
        if file:
            file.close()

    def _persist(self, action: "Callable[[], Any]") -> "Any":
        for left in range(_TRIES - 1, -1, -1):
            try:
                return action()
            except OSError:
                self.recover()
                if not left:
                    raise


def _skip(run: int, seq: int, next_seq: int) -> bytes:
    return encode(m.Skip(run=run, seq=seq, next_seq=next_seq, cause=m.UNLOGGED))
