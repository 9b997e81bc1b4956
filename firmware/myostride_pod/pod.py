"""The pod by itself: when a run starts and ends, what it logs, and what the runner is told."""

import time

from micropython import const

from myostride_pod import heap_layout, panel, selftest, storage
from myostride_pod.logbook import Logbook
from myostride_pod.pipeline import Pipeline, buffers_for
from myostride_shared import messages as m
from myostride_shared import protocol, verdicts
from myostride_shared.boards import INPUTS, RATES_HZ
from myostride_shared.config import HOLD, RUN, Config
from myostride_shared.events import Check, Health, Stride
from myostride_shared.records import FLUSH_BLOCKS, Recorder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from myostride_pod.hardware import Hardware

    class Listener(Protocol):
        def offer_raw(self, count: int) -> None: ...
        def offer_health(self, health: Health) -> None: ...


_RECENT_BLOCKS = const(20 * 50)  # a run starts on enough clean bursts within this time
_RUN_BURSTS = const(12)
_SET_BURSTS = const(3)
_REST_BLOCKS = const(5 * 60 * 50)  # and ends after this long without one
_PAIRING_MS = const(60_000)
_BATTERY_MS = const(10_000)
_LOW_MV = const(3550)
_CHARGED_MV = const(3700)
_FLAT_MV = const(3300)
_MAX_UNDATED = const(32)
_LITTERING_BYTES = const(400)  # each byte sent leaves about a dozen of garbage


class Pod:
    def __init__(self, hardware: "Hardware") -> None:
        self.hardware = hardware
        self.connections: list[Listener] = []
        self.panel = panel.Panel(hardware)
        self.log = Logbook(hardware.folder)
        self.battery_mv = 0
        self.battery_low = False
        self.radio_ok = False
        self.sent_bytes = 0  # by all connections, since the last step
        self.pairing_ms = 0  # how much longer the radio may set the key
        paired = storage.load(hardware.folder, m.Pair)
        self.key: bytes = paired.key if paired else b""
        if hardware.hung:
            storage.save_crash(hardware.folder, RuntimeError("the watchdog reset the pod"))
        crash = storage.load(hardware.folder, m.Crash)
        self.crashed = bool(crash and crash.tag)
        self._boot_id = self._new_id()
        self._boot_unix_ms = self._battery_due_ms = 0
        self._earlier_ms = 0  # from boot to the pipeline's block 0: new settings count afresh
        # Each run, its start since boot and, once another has begun, its `written` and `records`.
        self._undated: list[tuple[int, int, int, int]] = []
        self._recent: list[Stride] = []  # clean bursts outside a run
        self._active_block = 0
        self._stopped = False  # by hand: then only a rest lets a run start by itself again
        self._warned = self._flush_due = False
        self._fault: Exception | None = None  # that left a run half started or half ended
        self._unbuildable = (0, 0, 0)
        self.settings: m.Settings = hardware.defaults()
        top_hz = max(RATES_HZ[-1], self.settings.rate_hz)
        self._buffers = buffers_for(Config(1000 * top_hz, INPUTS))  # so they suit any settings
        self._build_first()
        # When the sampler was last caught up with. Links do slow work only soon after.
        self.polled_ticks = self._ticks = self._step_ticks = hardware.ticks_ms()

    def poll(self) -> bool:
        """Do a little work. True if there may be more at once."""
        if self._fault:
            raise self._fault
        self.hardware.feed()
        now = self.hardware.ticks_ms()
        passed_ms, self._ticks = time.ticks_diff(now, self._ticks), now
        frames = self._step()
        if frames:
            self._follow_activity()
        self._check_battery(passed_ms)
        self._attend(passed_ms)
        if self._flush_due and self._caught_up():
            self._flush_due = False
            self.log.flush()
        if self._caught_up():
            self.polled_ticks = self.hardware.ticks_ms()
        return bool(frames)

    def block(self) -> int:
        return self.pipeline.path.block - self.pipeline.origin

    def is_saved(self) -> bool:
        """Whether every run is on flash, ended and dated."""
        return not (self.log.open or self._undated or self.log.written < self.log.records)

    def start(self) -> bool:
        """Start a run, with the strides that led up to it. False if the battery is flat."""
        if not (self.log.open or 0 < self.battery_mv < _FLAT_MV):
            self._or_restart(self._begin_run)
        return self.log.open

    def stop(self, reason: int) -> None:
        if self.log.open:
            self._or_restart(self._end_run, reason)

    def _or_restart(self, change: "Callable[..., None]", *arguments: int) -> None:
        """A link lives through its own faults. One in here must still end in a restart."""
        try:
            change(*arguments)
        except Exception as error:
            self._fault = error
            raise

    def _begin_run(self) -> None:
        pipeline, settings, log = self.pipeline, self.settings, self.log
        last, records, undated = log.run, log.records, self._undated[-_MAX_UNDATED:]
        written = log.begin(self._new_id())  # slow if there are many runs
        if undated and undated[-1][0] == last:
            undated[-1] = (last, undated[-1][1], written, records)
        lost_frames = pipeline.lost_frames
        self._catch_up()
        if pipeline.lost_frames != lost_frames:  # then the run begins after the loss
            self._recent = []
        recent = self._recent
        origin = min([stride.start_block for stride in recent] + [pipeline.path.block])
        started_ms = self._block_ms(origin)
        start = m.RunStart(
            side=settings.side,
            simulated=self.hardware.simulated,
            sensitivity=settings.sensitivity,
            nv_per_count=settings.nv_per_count,
            boot_id=self._boot_id,
            uptime_s=started_ms // 1000,
            pod_id=self.hardware.pod_id,
            names=settings.names,
        )
        heap_layout.lasting(lambda: pipeline.begin(start, Recorder(log.run, log.append), origin))
        self._flush_due = True
        undated.append((log.run, started_ms, 0, 0))
        self._undated, self._recent, self._active_block = undated, [], pipeline.path.block
        for stride in recent:
            pipeline.feed(stride)
        try:
            self._date_runs()
        except OSError:
            pass  # an earlier run's date, which the next `set_clock` tries again
        self._buzz(panel.STARTED)

    def _end_run(self, reason: int) -> None:
        self.pipeline.end(reason)
        self.log.close()
        self._stopped = True
        self._buzz(panel.ENDED)

    def set_clock(self, unix_ms: int) -> None:
        self._boot_unix_ms = unix_ms - self._uptime_ms()
        self._date_runs()

    def accepts(self, settings: m.Settings) -> bool:
        names = settings.names.split(",")
        return (
            self.hardware.can_sample(settings.rate_hz, len(names))
            and _sampling(settings) != self._unbuildable
            and all(0 < len(name) <= 32 for name in names)
            and settings.activity <= HOLD
            and settings.side < len(m.SIDES)
            and 1 <= settings.sensitivity <= 5
        )

    def configure(self, settings: m.Settings) -> None:
        """Settings that cannot be built here and now raise SystemExit, to be tried at the next
        boot. If they fail there too, the last good ones return, and `accepts` refuses these."""
        storage.propose(self.hardware.folder, settings)
        if _sampling(settings) != _sampling(self.settings):
            uptime_ms, ticks = self._uptime_ms(), self.hardware.ticks_ms()
            try:
                heap_layout.hold()
                # There is no room for two, and a stale word on the stack can keep a whole one.
                del self.pipeline.path, self.pipeline
                heap_layout.unload()
                self._build(settings)
                self._step_ticks = self.hardware.ticks_ms()
                self._earlier_ms = uptime_ms + time.ticks_diff(self._step_ticks, ticks)
                heap_layout.settle()
            except Exception:
                raise SystemExit
        self.settings = settings
        storage.adopt(self.hardware.folder)

    def self_test(self, exercise: bool) -> m.Vitals:
        if exercise:
            self.panel.buzz(panel.TESTED)
        vitals = selftest.vitals(self.hardware, self.pipeline, exercise)
        vitals.radio_ok = self.radio_ok
        return vitals

    def note_fault(self, error: Exception) -> None:
        """Keep a fault that the pod lives through, unless an earlier one is still unread."""
        if not self.crashed:
            self.crashed = True
            try:
                storage.save_crash(self.hardware.folder, error)
            except MemoryError:
                pass

    def _build_first(self) -> None:
        """With settings on trial, or the saved ones, or those at the usual rate and activity."""
        folder, defaults = self.hardware.folder, self.settings
        trial = storage.take_trial(folder)
        saved, plainer = storage.load(folder, m.Settings), storage.load(folder, m.Settings)
        if plainer:
            plainer.rate_hz, plainer.activity = defaults.rate_hz, defaults.activity
        for settings in (trial, saved, plainer):
            if settings and self.accepts(settings):
                try:
                    self._build(settings)
                except Exception as error:
                    self._unbuildable = _sampling(settings)
                    self.note_fault(error)
                    continue
                if settings is trial:
                    storage.save(folder, self.settings)
                return
        self._build(defaults)

    def _build(self, settings: m.Settings) -> None:
        rate_hz, channels, activity = _sampling(settings)
        config, sampler = Config(1000 * rate_hz, channels, activity), self.hardware.sampler
        self.pipeline: Pipeline = heap_layout.lasting(
            lambda: Pipeline(config, sampler, self._observe, self._buffers)
        )
        self.settings = settings
        self._recent, self._active_block = [], 0
        sampler.start(rate_hz, channels)

    def _step(self) -> int:
        before = self.block()
        frames = self.pipeline.step(self.sent_bytes > _LITTERING_BYTES)
        if frames:
            self._step_ticks, self.sent_bytes = self._ticks, 0
            for connection in self.connections:
                connection.offer_raw(frames)
            if before // FLUSH_BLOCKS != self.block() // FLUSH_BLOCKS:
                self._flush_due = True  # also after a run, whose end may have met failing flash
        return frames

    def _catch_up(self) -> None:
        """Between slow pieces of work that cannot wait for the next poll."""
        pipeline, sampler = self.pipeline, self.hardware.sampler
        self.hardware.feed()
        # A ring that has been overrun is ahead of the pipeline until the next step.
        while not self._caught_up() or (sampler.capacity and sampler.position != pipeline.position):
            self._step()

    def _caught_up(self) -> bool:
        """Flash stops the processor, so it is touched only while the whole ring is to spare."""
        return self.hardware.sampler.backlog() < self.pipeline.config.step

    def _observe(self, event: object) -> None:
        if isinstance(event, Stride):
            if not event.flags:
                self._active_block = self.pipeline.path.block
                if not self.pipeline.recorder and not self._stopped:
                    self._recent = self._recent[-2 * _RUN_BURSTS :]
                    self._recent.append(event)
        elif isinstance(event, Health):
            for connection in self.connections:
                connection.offer_health(event)
        elif isinstance(event, Check):
            self._buzz(panel.CHECKED)
            self._alert(verdicts.FATIGUE, event.level)
        elif isinstance(event, verdicts.Alert):
            self._alert(event.kind, event.level)

    def _alert(self, kind: int, level: int) -> None:
        if level and self.settings.buzz:
            if kind == verdicts.SENSOR:
                self.panel.alert(panel.SENSOR)
            elif kind == verdicts.FATIGUE:
                self.panel.alert(panel.TIRING if level == verdicts.TIRING else panel.FATIGUED)

    def _follow_activity(self) -> None:
        block, recent = self.pipeline.path.block, self._recent
        rest = block - self._active_block
        while recent and block - recent[0].start_block > _RECENT_BLOCKS:
            recent.pop(0)
        if rest > _RECENT_BLOCKS:
            self._stopped = False
        if self.settings.auto:
            if rest > _REST_BLOCKS:
                self.stop(m.RESTED)
            elif len(recent) >= (_RUN_BURSTS if self.settings.activity == RUN else _SET_BURSTS):
                self.start()

    def _check_battery(self, passed_ms: int) -> None:
        self._battery_due_ms -= passed_ms
        if self._battery_due_ms > 0:
            return
        self._battery_due_ms = _BATTERY_MS
        before, mv = self.battery_mv, self.hardware.battery_mv()
        mv = self.battery_mv = (before + mv) // 2 if before and mv else mv  # the motor makes dips
        was_low, self.battery_low = self.battery_low, 0 < mv < _LOW_MV
        if was_low:
            self.battery_low = 0 < mv < _CHARGED_MV
        elif self.battery_low:
            self._buzz(panel.ATTENTION)
        if 0 < mv < _FLAT_MV:
            self.stop(m.BATTERY_FLAT)

    def _attend(self, passed_ms: int) -> None:
        log = self.log
        losing = log.full and log.open
        if losing and not self._warned:
            self._buzz(panel.ATTENTION)
        self._warned = losing
        self.pairing_ms = max(self.pairing_ms - passed_ms, 0)
        if self.pairing_ms:
            light = panel.PAIRING
        elif log.full or self.battery_low:
            light = panel.LOG_FULL if log.full else panel.BATTERY_LOW
        else:
            light = panel.RUNNING if log.open else panel.IDLE
        press = self.panel.poll(light)
        if press == panel.TAP:
            self.start()
        elif press == panel.HOLD:
            self.stop(m.STOPPED)
        elif press == panel.LONG_HOLD:
            self.pairing_ms = _PAIRING_MS

    def _date_runs(self) -> None:
        """A run whose date finds no room stays undated, for the next call."""
        log, recorder, at = self.log, self.pipeline.recorder, len(self._undated)
        while self._boot_unix_ms and at:
            at -= 1
            run, started_ms, written, seq = self._undated[at]
            unix_s, ms = divmod(self._boot_unix_ms + started_ms, 1000)
            anchor = m.Anchor(run=run, seq=seq or log.records, unix_s=unix_s, ms=ms)
            if recorder and run == recorder.run:
                recorder.put(anchor)
                self._flush_due, dated = True, not log.full
            else:
                self._or_restart(self._catch_up)
                dated = log.amend(run, protocol.encode(anchor), written, seq)
            if dated:
                self._undated.pop(at)

    def _uptime_ms(self) -> int:
        """Time is counted in samples, so that a run's start and its strides share one clock."""
        since_step_ms = min(time.ticks_diff(self.hardware.ticks_ms(), self._step_ticks), 200)
        waiting_ms = 1000 * self.hardware.sampler.backlog() // self.settings.rate_hz
        return self._block_ms(self.pipeline.path.block) + max(since_step_ms, waiting_ms)

    def _block_ms(self, block: int) -> int:
        config = self.pipeline.config
        return self._earlier_ms + block * config.block * 1_000_000 // config.rate_mhz

    def _buzz(self, pattern: str) -> None:
        if self.settings.buzz:
            self.panel.buzz(pattern)

    def _new_id(self) -> int:
        return int.from_bytes(self.hardware.random(4), "little") >> 2 or 1  # a small integer


def _sampling(settings: m.Settings) -> "tuple[int, int, int]":
    return settings.rate_hz, settings.names.count(",") + 1, settings.activity
