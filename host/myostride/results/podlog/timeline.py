"""Pods' records to one Session, as they arrive or all at once."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from myostride.core.recording import MAX_HOURS
from myostride.core.session import Session
from myostride.fractal.shape import add_shapes
from myostride.results.assemble import Assembler
from myostride_shared import messages as m
from myostride_shared.config import ACTIVITIES, MAX_POD_RATE_HZ, MIN_RATE_HZ, Config
from myostride_shared.events import CHECK_ROLES, Check, Spectra, Stride
from myostride_shared.records import config_of, events_of
from myostride_shared.verdicts import KINDS, LEVELS, PATTERNS, Alert, Trend

if TYPE_CHECKING:
    from myostride_shared.records import Event

_TIMES = ("block", "start_block", "end_block")
_LAST_UNIX_S = 1 << 33  # the year 2242: a later anchor is nonsense, and `datetime` may refuse it
ENDINGS = {
    m.BATTERY_FLAT: "The run was cut short: the pod's battery was flat.",
    m.FAULT: "The run was cut short by a fault in the pod. `myostride check` shows it.",
}


def is_usable(start: m.Record) -> bool:
    """Whether this is a first record from which the rest of its run can be understood."""
    return bool(
        isinstance(start, m.RunStart)
        and start.channels
        and MIN_RATE_HZ <= start.rate_mhz / 1000 <= MAX_POD_RATE_HZ
        and start.activity < len(ACTIVITIES)
        and start.side < len(m.SIDES)
    )


def anchor_unix_s(anchor: m.Anchor) -> float | None:
    return anchor.unix_s + anchor.ms / 1000 if anchor.unix_s < _LAST_UNIX_S else None


@dataclass
class _Log:
    """One run as one pod saw it."""

    start: m.RunStart
    config: Config
    records: list[m.Record] = field(default_factory=list)
    started_unix_s: float | None = None
    end: m.RunEnd | None = None
    blocks: int = 0
    placed: int = 0  # records given to the assembler
    offset_blocks: int = 0

    @property
    def leg(self) -> tuple[str, int, str, int]:
        """Logs that agree in this continue the same channels."""
        return self.start.pod_id, self.start.side, self.start.names, self.start.rate_mhz

    @property
    def block_s(self) -> float:
        return self.config.block * 1000 / self.config.rate_mhz

    @property
    def last_block(self) -> float:
        """Later times are nonsense. They are ignored, since an error would hide the whole store."""
        return MAX_HOURS * 3600 / self.block_s

    @property
    def end_s(self) -> float:
        own_s = self.blocks * self.block_s
        if self.end:
            own_s = self.end.frames * 1000 / self.config.rate_mhz
        return self.offset_blocks * self.block_s + own_s


class Timeline:
    """Give it each log's records in order. The logs of two pods are lined up by their anchors."""

    def __init__(self, records: Iterable[m.Record] = ()) -> None:
        self._logs: dict[int, _Log] = {}
        self._legs: dict[object, Assembler] = {}
        for record in records:
            self.add(record)

    def __bool__(self) -> bool:
        return bool(self._logs)

    def __contains__(self, run: int) -> bool:
        return run in self._logs

    def add(self, record: m.Record) -> None:
        if isinstance(record, m.RunStart) and is_usable(record) and record.run not in self._logs:
            self._logs[record.run] = _Log(record, config_of(record))
            self._legs.clear()
        log = self._logs.get(record.run)
        if log is None or (log.records and record.seq <= log.records[-1].seq):
            return
        log.records.append(record)
        if isinstance(record, m.RunEnd):
            log.end = record if record.frames <= log.last_block * log.config.block else None
        elif isinstance(record, m.Anchor) and log.started_unix_s is None:
            log.started_unix_s = anchor_unix_s(record)
            if len(self._logs) > 1:
                self._legs.clear()

    def reach(self, run: int, block: int) -> None:
        """A pod says that its run has come this far, though no record shows it yet."""
        if log := self._logs.get(run):
            log.blocks = max(log.blocks, block)

    def seconds(self, run: int, block: int) -> float:
        """Where one pod's block falls on the timeline."""
        log = self._logs[run]
        return (log.offset_blocks + block) * log.block_s

    def session(self, finished: bool = True) -> Session:
        """Until it is `finished`, the session's channels go on growing with each call."""
        self._place()
        logs = list(self._logs.values())
        duration_s = max(log.end_s for log in logs)
        legs = [leg.finish(duration_s) if finished else leg.session for leg in self._legs.values()]
        for leg in legs:
            add_shapes(leg)
        if finished:
            self._legs.clear()
        starts = [log.started_unix_s for log in logs if log.started_unix_s is not None]
        notes = [note for leg in legs for note in leg.notes] + (_notes(logs) if finished else [])
        return Session(
            legs[0].rate_hz,
            duration_s,
            legs[0].activity,
            "pod",
            [channel for leg in legs for channel in leg.channels],
            sorted((alert for leg in legs for alert in leg.alerts), key=lambda a: a.time_s),
            source=" and ".join(sorted({f"pod {log.start.pod_id}" for log in logs})),
            started_at=datetime.fromtimestamp(min(starts), UTC) if starts else None,
            simulated=any(log.start.simulated for log in logs),
            notes=list(dict.fromkeys(notes)),
        )

    def _place(self) -> None:
        logs = sorted(self._logs.values(), key=lambda log: log.started_unix_s or _LAST_UNIX_S)
        afresh = not self._legs
        if afresh:
            self._legs = _assemblers(logs)
        leg_end_s: dict[object, float] = {}
        for log in logs:
            if afresh:
                # A log of unknown time follows its leg's earlier one, or starts with the others.
                offset_s = leg_end_s.get(log.leg, 0.0)
                if log.started_unix_s and logs[0].started_unix_s:
                    offset_s = max(offset_s, log.started_unix_s - logs[0].started_unix_s)
                log.offset_blocks, log.placed = round(offset_s / log.block_s), 0
            for record in log.records[log.placed :]:
                _assemble(record, log, self._legs[log.leg])
            log.placed = len(log.records)
            leg_end_s[log.leg] = log.end_s


def _makes_sense(event: "Event", config: Config) -> bool:
    """A frame can be intact and still hold values that no pod of this version writes."""
    if isinstance(event, Spectra):
        known = len(event.burst) == len(event.noise) == config.bins
    elif isinstance(event, Trend):
        known = event.level < len(LEVELS) and event.pattern < len(PATTERNS)
    elif isinstance(event, Check):
        known = event.level < len(LEVELS) and event.role < len(CHECK_ROLES)
    elif isinstance(event, Alert):
        known = event.kind < len(KINDS) and event.level < len(LEVELS)
    else:
        known = True
    return known and event.channel < config.channels


def _assemble(record: m.Record, log: _Log, assembler: Assembler) -> None:
    for event in events_of(record):
        times = {name: getattr(event, name) for name in _TIMES if hasattr(event, name)}
        last = max(times.values()) + (event.blocks if isinstance(event, Stride) else 0)
        if last > log.last_block or not _makes_sense(event, log.config):
            continue
        log.blocks = max(log.blocks, last)
        for name, block in times.items():
            setattr(event, name, block + log.offset_blocks)
        assembler.add(event)


def channel_names(names: str, channels: int, side: int) -> list[str]:
    """Such as "GM_L", for the muscle "GM" on a pod that is worn on the left."""
    given = names.split(",")
    if len(given) != channels or not all(given):
        given = [f"ch{number + 1}" for number in range(channels)]
    return [name + {1: "_L", 2: "_R"}.get(side, "") for name in given]


def unit_of(about: m.Message) -> tuple[str, float]:
    """A pod's unit, and how much of it a count is: mV at the electrodes, if it knows its gain."""
    return ("mV", about.nv_per_count / 1e6) if about.nv_per_count else ("counts", 1.0)


def _assemblers(logs: list[_Log]) -> dict[object, Assembler]:
    assemblers: dict[object, Assembler] = {}
    taken: set[str] = set()
    firsts = {log.leg: log for log in reversed(logs)}
    for number, log in enumerate(sorted(firsts.values(), key=lambda x: (x.start.side, x.leg)), 1):
        start = log.start
        names = channel_names(start.names, start.channels, start.side)
        names = [f"{name} (pod {number})" if name in taken else name for name in names]
        taken.update(names)
        unit, scale = unit_of(start)
        count = len(names)
        assemblers[log.leg] = Assembler(log.config, names, [unit] * count, [scale] * count, "pod")
    return assemblers


def _notes(logs: list[_Log]) -> list[str]:
    notes = []
    for log in logs:
        gaps = [record for record in log.records if isinstance(record, m.Gap)]
        if gaps:
            lost_s = sum(gap.end_block - gap.start_block for gap in gaps) * log.block_s
            notes.append(f"The pod missed {lost_s:.1f} s of signal.")
        if missing := log.records[-1].seq + 1 - len(log.records):
            notes.append(f"The log lacks {missing} of its records, so some strides are missing.")
        if log.end is None:
            notes.append("The log stops before the run's end: the pod lost power, or has more.")
        elif log.end.reason in ENDINGS:
            notes.append(ENDINGS[log.end.reason])
        if log.started_unix_s is None and not log.start.simulated:
            notes.append("The time of this run is unknown: nothing told the pod the time.")
    if len({log.leg for log in logs}) > 1 and any(log.started_unix_s is None for log in logs):
        notes.append("The pods' logs are taken to start together, for want of a time.")
    if len({log.start.rate_mhz for log in logs}) > 1:
        notes.append("The pods sampled at different rates: do not compare their Higuchi FD.")
    return notes
