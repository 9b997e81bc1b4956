"""Reading one run's log from record N. Live streaming, back-filling and sync are all this."""

import time
from collections.abc import Collection
from dataclasses import dataclass

from myostride.links.client import PodClient
from myostride.links.transport import LinkLostError
from myostride_shared import messages as m

_STUCK_SILENCES = 3  # how many of `Timing.silence_s` may pass without a step forward
_TRIES = 3  # at a record that the pod fails to send, before going on without it
_WORTH_A_FOLLOW = 16  # records that are stored already: fewer are let go by
_SPANS_SHOWN = 4

UNREADABLE = "its flash could not be read"
DAMAGED = "they are damaged on its flash"
UNEXPLAINED = "its firmware does not say whether its log was full or could not be read"
UNSENT = "they never arrived"


class StuckError(LinkLostError):
    """The pod answers, but the next record never comes."""


@dataclass(frozen=True)
class Hole:
    """Records that the pod may hold, and has not handed over."""

    numbers: range
    cause: str


class Download:
    """Hands on each record once and in order, and asks again for whatever the link loses.

    Every number below `want` is `held` already, has been handed on, is in one of the `holes`, or
    is among the `unlogged`: those of which the pod says that they never reached its flash.
    """

    def __init__(self, run: int, held: Collection[int] = (), records: int = 0) -> None:
        self.run = run
        self.records = records  # as many as the pod last said it has
        self.want = 0
        self.holes: list[Hole] = []
        self.unlogged = 0
        self._trailing = 0  # those of the unlogged that no record has followed
        self.caught_up = False
        self.closed = False  # the pod has nothing more of this run, and will not have
        self._held = held
        self._moved_at = 0.0
        self._ask_again = False
        self._asking_since: float | None = None
        self._obstacle: Hole | None = None
        self._failures = 0  # since the last record came
        self._advance(0)

    @property
    def cut_off(self) -> int:
        """The unlogged records with which the run ends. A pod that is switched off while its log
        is full has noted only the first few, so any number more may be missing."""
        return self._trailing if self.closed else 0

    def request(self, client: PodClient) -> None:
        """Start, or go on over a new connection."""
        self._asking_since = None
        self._follow(client)

    def take(self, messages: list[m.Message]) -> list[m.Record]:
        """The records among `messages` that come next. Call `mend` once they are safe."""
        records, before = [], self.want
        for message in messages:
            if isinstance(message, m.Reply) and message.result == m.FAILED:
                self._note_read_error()
            if getattr(message, "run", None) != self.run:
                continue
            if isinstance(message, m.Status):
                self.records = message.records
                continue
            if isinstance(message, m.CaughtUp):
                self.records = message.records
                self.caught_up = message.records <= self.want
                self.closed = self.caught_up and not message.open
                self._ask_again |= not self.caught_up
            elif not isinstance(message, m.Record | m.Skip):
                continue
            elif message.seq > self.want:
                self._ask_again = True
            elif isinstance(message, m.Skip):
                self._note_skip(message)
            elif message.seq == self.want:
                records.append(message)
                self._obstacle, self._failures = None, 0
                self._advance(self.want + 1)
            self._moved_at = time.monotonic()
        if self.want > before or self.caught_up:
            self._asking_since = None
        return records

    def mend(self, client: PodClient) -> None:
        """Ask again if a record was missed, or if the last thing that the pod sent was lost."""
        status = client.status
        level = self.caught_up and status and status.run == self.run and status.records <= self.want
        stalled = not level and time.monotonic() - self._moved_at > client.timing.resend_s
        if self.closed or not (self._obstacle or self._ask_again or stalled):
            return
        self._asking_since = self._asking_since or time.monotonic()
        stuck = time.monotonic() - self._asking_since > _STUCK_SILENCES * client.timing.silence_s
        self._failures += bool(self._obstacle)
        if self._obstacle and self._failures >= _TRIES:
            stuck = self.want >= self.records and self._obstacle.cause == UNREADABLE
            if not stuck:
                self._leave(self._obstacle)
        if stuck:
            raise StuckError(f"The pod on {client.name} cannot send the rest of a run.")
        self._follow(client)

    def confirm(self, client: PodClient) -> bool:
        """Tell the pod that the run is stored, unless more is due. False if the pod disagrees."""
        if self.holes or not client.dated:
            return False
        done = m.MarkSynced(run=self.run, records=self.want)
        result = client.ask(done, m.NO_SUCH_RUN, m.INVALID, m.BUSY, m.FAILED).result
        return result in (m.OK, m.NO_SUCH_RUN)

    def abandon(self) -> None:
        """Count all that has not come as a hole: one record, if the pod has not said how many."""
        cause = self._obstacle.cause if self._obstacle else UNSENT
        stop = self.records if self.holes else max(self.records, self.want + 1)
        while self.want < stop:
            self._leave(Hole(range(self.want, stop), cause))
        self.closed = True

    def _note_skip(self, skip: m.Skip) -> None:
        if skip.cause != m.UNLOGGED and skip.next_seq > self.want:
            cause = UNEXPLAINED if skip.cause is None else DAMAGED
            self._obstacle = Hole(range(self.want, skip.next_seq), cause)
        while skip.cause == m.UNLOGGED and self.want < skip.next_seq:
            stop = self._next_held(skip.next_seq)
            self.unlogged += stop - self.want
            trailing = self._trailing + stop - self.want
            self._advance(stop)
            self._trailing = trailing if self.want == stop else 0

    def _note_read_error(self) -> None:
        """How far the bad stretch reaches is unknown, so each leap over it is twice the last."""
        leap = 1 << max(self._failures + 1 - _TRIES, 0)
        self._obstacle = Hole(range(self.want, min(self.want + leap, self.records)), UNREADABLE)

    def _leave(self, hole: Hole) -> None:
        start, stop = self.want, self._next_held(max(hole.numbers.stop, self.want + 1))
        last = self.holes[-1] if self.holes else None
        if last and last.numbers.stop == start and last.cause == hole.cause:
            start = self.holes.pop().numbers.start
        self.holes.append(Hole(range(start, stop), hole.cause))
        self.records = max(self.records, stop)
        self._asking_since = None
        self._advance(stop)

    def _next_held(self, limit: int) -> int:
        return min((seq for seq in self._held if self.want < seq < limit), default=limit)

    def _advance(self, seq: int) -> None:
        self.want, self._trailing = seq, 0
        while self.want in self._held:
            self.want += 1
        self._ask_again |= self.want - seq > _WORTH_A_FOLLOW

    def _follow(self, client: PodClient) -> None:
        follow = m.Follow(run=self.run, seq=self.want)
        result = client.ask(follow, m.NO_SUCH_RUN, m.FAILED, m.TOO_NEW).result
        self.closed = result == m.NO_SUCH_RUN
        self.caught_up = self._ask_again = False
        self._moved_at, self._obstacle = time.monotonic(), None
        if result in (m.FAILED, m.TOO_NEW):  # the second, of a log from later firmware
            self._note_read_error()


def describe_holes(holes: list[Hole], records: int) -> str:
    """Such as "2 records (17 to 18: they never arrived)", of a run that has `records`.

    A pod that cannot read a run's end cannot count it either, so the number is then a lower bound.
    """
    count = sum(len(hole.numbers) for hole in holes)
    spans = []
    for numbers in (hole.numbers for hole in holes[:_SPANS_SHOWN]):
        last = "the end" if numbers.stop >= records else numbers[-1]
        spans.append(str(last) if last == numbers.start else f"{numbers.start} to {last}")
    spans += ["more"] * (len(holes) > _SPANS_SHOWN)
    least = "at least " * (holes[-1].numbers.stop >= records)
    causes = ", or ".join(dict.fromkeys(hole.cause for hole in holes))
    return f"{least}{count} record{'s' * (count > 1)} ({', '.join(spans)}: {causes})"
