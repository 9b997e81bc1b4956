"""One client's conversation with the pod. Bytes in, bytes out: USB and BLE only carry them.

Nothing waits in an unbounded queue. Records are read as the client acknowledges them; live health
and raw samples are dropped when it lags.
"""

import time

from micropython import const

from myostride_pod import commands, storage
from myostride_pod.reader import Reader
from myostride_shared import auth, frames, protocol
from myostride_shared import messages as m

TYPE_CHECKING = False
if TYPE_CHECKING:
    from myostride_pod.pod import Pod
    from myostride_shared.events import Health

FIRMWARE = "0.2.0"

_STATUS_MS = const(1000)
_SILENCE_MS = const(30_000)
_READING_MS = const(50)  # of flash, before the sampler has its turn again
_STARVED_POLLS = const(100)  # a few seconds with no heap for reading, and the link fails
_QUEUE = const(8)  # answers, and as many again of live health
_LISTED_AT_ONCE = const(64)  # names kept from one look at the folder
_RAW_SAMPLES = const(120)  # a message: whole frames of one, two or three channels


class Connection:
    """`wired` means that the client holds the pod in its hand, and may set the key.

    `window` is how many bytes may be on their way, unacknowledged.
    """

    def __init__(self, pod: "Pod", wired: bool, window: int) -> None:
        self.window = window
        self._pod = pod
        self._wired = wired
        self._splitter = frames.Splitter()
        self._answers: list[bytes] = []
        self._out = b""
        self._sent = self._acked = self._reported = 0  # bytes, modulo 2^16
        self._starved = 0  # reads that found no heap, since the last that gave a frame
        self._heard_ticks = self._status_ticks = pod.hardware.ticks_ms()
        self._lock()

    def expired(self) -> bool:
        """Only the owner's commands count, so a stranger cannot keep the radio to itself."""
        return time.ticks_diff(self._pod.hardware.ticks_ms(), self._heard_ticks) > _SILENCE_MS

    def receive(self, data: bytes) -> None:
        self._check_lock()
        for inner in self._splitter.feed(data):
            tag, answer = 0, None
            try:
                command = protocol.decode(inner)
                if isinstance(command, m.Command):
                    tag = command.tag
                    answer = self._answer(command)
            except frames.NewerVersionError:
                answer = m.TOO_NEW
            except OSError:
                self._pod.log.recover()
                answer = m.FAILED
            if answer is not None and len(self._answers) < _QUEUE:
                reply = m.Reply(result=answer) if isinstance(answer, int) else answer
                reply.tag = tag
                self._answers.append(protocol.encode(reply))

    def take(self, size: int) -> bytes:
        """Up to `size` bytes to send."""
        self._check_lock()
        out = self._out
        while len(out) < size:
            frame = self._next()
            if frame is None:
                break
            out += frame
            self._pod.sent_bytes += len(frame)
            self._sent = (self._sent + len(frame)) & 0xFFFF
        self._out = out[size:]
        return out[:size]

    def offer_health(self, health: "Health") -> None:
        if self._watch.health and len(self._health) < _QUEUE:
            live = m.LiveHealth()
            for field in live.FIELDS:
                setattr(live, field[0], getattr(health, field[0]))
            self._health.append(protocol.encode(live))

    def offer_raw(self, count: int) -> None:
        """The pipeline's buffer holds `count` new frames. What was not yet sent is lost."""
        if self._watch.raw:
            self._raw_at, self._raw_end = 0, count * self._pod.pipeline.config.channels

    def _lock(self) -> None:
        self._key: bytes | None = None  # the key that the client has shown
        self._nonce = b""
        self._watch = m.Watch()
        self._health: list[bytes] = []
        self._reader: Reader | None = None
        self._listing: m.Reply | None = None
        self._names: list[str] = []  # of the files still to list
        self._listed: str | None = None  # the last one seen, unless the folder has no more
        self._raw_at = self._raw_end = 0

    def _unlock(self) -> None:
        self._key = self._pod.key
        self._acked = self._sent
        self._heard_ticks = self._pod.hardware.ticks_ms()
        self._status_ticks = time.ticks_add(self._heard_ticks, -_STATUS_MS)

    def _check_lock(self) -> None:
        if self._key is not None and (self._key != self._pod.key or self.expired()):
            self._lock()

    def _answer(self, command: m.Command) -> "int | m.Message | None":
        pod = self._pod
        if isinstance(command, (m.Hello, m.Login, m.Pair)):
            return self._admit(command)
        if self._key is None:
            return m.LOCKED
        self._heard_ticks = pod.hardware.ticks_ms()
        if isinstance(command, m.Ack):
            self._acked = command.sent
            return None
        if isinstance(command, m.ListRuns):
            self._listing, self._names, self._listed = m.Reply(tag=command.tag), [], ""
            return None
        if isinstance(command, m.Challenge):
            if not pod.key:
                return m.DENIED
            return m.Proof(proof=auth.prove_pod(pod.key, command.nonce, pod.hardware.pod_id))
        if isinstance(command, m.Watch):
            self._watch = command
        elif isinstance(command, m.Follow):
            self._reader = None
            if command.run:
                reader = Reader(pod.log, command.run, command.seq)
                if not reader.known:
                    return m.NO_SUCH_RUN
                self._reader = reader
        else:
            return commands.obey(pod, command)
        return m.OK

    def _admit(self, command: m.Command) -> "int | m.Message":
        pod = self._pod
        may_pair = self._wired or pod.pairing_ms > 0
        if isinstance(command, m.Hello):
            self._lock()
            self._nonce = pod.hardware.random(auth.NONCE_BYTES)
            if self._wired and not pod.key:
                self._unlock()
            return m.Identity(
                paired=bool(pod.key),
                unlocked=self._key is not None,
                may_pair=may_pair,
                simulated=pod.hardware.simulated,
                nonce=self._nonce,
                pod_id=pod.hardware.pod_id,
                firmware=FIRMWARE,
            )
        if isinstance(command, m.Login):
            nonce, self._nonce = self._nonce, b""
            if not (nonce and pod.key and auth.verify(pod.key, nonce, command.proof)):
                return m.DENIED
        elif not may_pair and self._key is None:
            return m.DENIED
        elif len(command.key) != auth.KEY_BYTES:
            return m.INVALID
        else:
            storage.save(pod.hardware.folder, command)
            pod.key, pod.pairing_ms = command.key, 0
        self._unlock()
        return m.OK

    def _next(self) -> "bytes | None":
        if self._answers:
            return self._answers.pop(0)
        if self._key is None:
            return None
        now = self._pod.hardware.ticks_ms()
        unreported = (self._sent - self._reported) & 0xFFFF
        if unreported >= self.window // 2 or time.ticks_diff(now, self._status_ticks) >= _STATUS_MS:
            self._status_ticks, self._reported = now, self._sent
            return protocol.encode(commands.status(self._pod, self._sent))
        if (self._sent - self._acked) & 0xFFFF >= self.window:
            return None
        if self._health:
            return self._health.pop(0)
        frame = None
        try:
            if time.ticks_diff(now, self._pod.polled_ticks) < _READING_MS:
                frame = self._next_run(self._listing) if self._listing else self._next_record()
            if frame:
                self._starved = 0
        except MemoryError:  # no room for a file's buffers just now: the next poll reads again
            self._starved += 1
            if self._starved > _STARVED_POLLS:
                raise
        except (OSError, frames.NewerVersionError):
            self._pod.log.recover()
            failure, self._listing = self._listing, None
            if not failure:
                failure, self._reader = m.Reply(), None
            failure.result = m.FAILED
            return protocol.encode(failure)
        return self._next_raw() if frame is None and self._raw_at < self._raw_end else frame

    def _next_record(self) -> "bytes | None":
        return self._reader.next() if self._reader and not self._reader.done else None

    def _next_run(self, listing: m.Reply) -> bytes:
        log = self._pod.log
        if self._names:
            info = commands.describe(log, f"{log.folder}/{self._names[0]}")
            info.tag = listing.tag
            frame = protocol.encode(info)
            self._names.pop(0)
            listing.count += 1
            return frame
        if self._listed is None:
            self._listing = None
            return protocol.encode(listing)
        names = self._names = log.names(self._listed, "", _LISTED_AT_ONCE)
        self._listed = names[-1] if len(names) == _LISTED_AT_ONCE else None
        return b""

    def _next_raw(self) -> bytes:
        pipeline, at = self._pod.pipeline, self._raw_at
        channels = pipeline.config.channels
        self._raw_at = min(at + _RAW_SAMPLES, self._raw_end)
        first = pipeline.position - (self._raw_end - at) // channels
        samples = bytes(memoryview(pipeline.raw)[at : self._raw_at])
        return protocol.encode(m.Raw(first=first, channels=channels, samples=samples))
