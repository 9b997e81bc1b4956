"""Each board as `flash` leaves it, from main.py, on its own emulated core and real heap."""

import functools
import json
import re
from fractions import Fraction

import numpy as np
import pytest
from scipy.signal import resample_poly

from myostride import readers
from myostride.cli import main
from myostride.links import connect, sync
from myostride.links.client import Timing
from myostride.store import Store
from myostride.store.pods import PairedPod
from myostride_shared import messages as m
from myostride_shared import protocol, records
from myostride_shared.boards import BOARDS, RATES_HZ
from myostride_shared.config import ADC_MAX, REPS, RUN, Config
from myostride_shared.events import Stride
from tests.rigs.cortex_m.board import SPECS, Pico
from tests.rigs.cortex_m.client import KEY, Cable, Client, saved
from tests.rigs.cortex_m.emulators import Unicorn, Untimed
from tests.signals import reference_events

NAMES = [board.name for board in BOARDS]
POD_ID = b"emulated".hex()
PATIENT = Timing(resend_s=60, silence_s=120)  # an emulated second can take several
NV_PER_COUNT = 3222


@pytest.fixture(scope="module")
def level(recordings):
    """Sixteen seconds of a real runner, as the front end and the ADC would give them."""
    names = ["GM_L", "GL_L", "VL_L"]
    recording = readers.read([recordings / "hills" / "level.csv"], channels=names)
    assert set(recording.units) == {"uV"}

    @functools.cache
    def counts(rate_hz):
        ratio = Fraction(rate_hz, round(recording.rate_hz)).as_integer_ratio()
        microvolts = resample_poly(recording.pieces[0].samples[:], *ratio)
        return np.clip(2048 + 1000 * microvolts / NV_PER_COUNT, 0, ADC_MAX).astype("<u2")

    return counts


@pytest.fixture(scope="module")
def reference(level):
    """Its strides at a rate, by the plain kernels."""
    return functools.cache(lambda hz: strides_in(reference_events(level(hz), Config(1000 * hz, 3))))


@pytest.fixture
def plug_in(monkeypatch, tmp_path):
    """Gives the host a store in `tmp_path` that is paired with the board, and a cable to it."""

    def plug(pico):
        monkeypatch.setattr(connect, "open_transport", lambda target: Cable(pico))
        with Store(tmp_path) as store:
            store.pods.put(PairedPod(POD_ID, "", KEY))

    return plug


def strides_in(events):
    return [vars(event) for event in events if isinstance(event, Stride)]


def test_every_listed_board_has_its_real_figures_in_the_rig():
    assert sorted(NAMES) == sorted(SPECS)


@pytest.mark.parametrize("rate_hz", RATES_HZ)
@pytest.mark.parametrize("name", NAMES)
def test_real_running_goes_from_main_py_to_a_report(
    name, rate_hz, level, reference, plug_in, tmp_path
):
    """The run starts by itself. At the highest rate, the processor's time is counted too."""
    files = saved(rate_hz=rate_hz, auto=1, nv_per_count=NV_PER_COUNT)
    emulator = Unicorn if rate_hz == max(RATES_HZ) else Untimed
    with Pico(name, level, files, emulator=emulator) as pico:
        assert pico.run(10, lambda: pico.dma.rate_hz)
        pico.run(15)
        assert Client(pico, pico.usb).login().ask(m.StopRun()).result == m.OK
        plug_in(pico)
        with Store(tmp_path) as store:
            sync(store, "emulated", timing=PATIENT)
            (log,) = store.pod_logs(store.latest())
            session = store.load(store.latest())
        assert (pico.resets, pico.read_file("/Crash.bin")) == ([], None)

    logged = protocol.Decoder().feed(log)
    assert not any(isinstance(record, m.Gap) for record in logged)
    found = strides_in(event for record in logged for event in records.events_of(record))
    expected = reference(rate_hz)
    same = [(s["channel"], s["blocks"], s["rms_log"], s["mnf_q3"], s["fd_q10"]) for s in found]
    known = [(s["channel"], s["blocks"], s["rms_log"], s["mnf_q3"], s["fd_q10"]) for s in expected]
    assert len(same) >= 60 and set(same[:54]) <= set(known)  # the last are cut short by the stop
    for channel in session.channels:  # the recording's notes give a stride of about 0.65 s
        starts_s = [stride.start_s for stride in channel.strides]
        assert np.median(np.diff(starts_s)) == pytest.approx(0.65, abs=0.04)
    report = tmp_path / "report.html"
    assert main(["report", "--data", str(tmp_path), "--out", str(report)]) == 0
    assert "GM" in report.read_text("utf-8")


@pytest.mark.parametrize(("name", "activity"), [*((name, RUN) for name in NAMES), ("picow", REPS)])
def test_fullest_load_leaves_room_for_a_long_run(name, activity, level):
    """Raw samples on USB and a follower on the radio, with 8 KB less than the real heap: that
    is what the detector grows by in an hour."""
    heap_bytes = SPECS[name].heap_bytes - 8192
    with Pico(name, level, saved(rate_hz=2000), heap_bytes=heap_bytes, emulator=Untimed) as pico:
        wired = Client(pico, pico.usb).login()
        settings = wired.ask(m.GetSettings())
        settings.activity = activity
        assert wired.ask(settings).result == m.OK
        wired.ask(m.StartRun())
        wired.ask(m.Watch(raw=1))
        pico.radio.connect()
        follower = Client(pico, pico.radio).login()
        follower.ask(m.Follow(run=follower.ask(m.ListRuns()) and follower.all(m.RunInfo)[0].run))
        follower.run(6, wired.listen)
        assert follower.all(m.RunStart) and wired.all(m.Raw)
        heap = pico.heap()
        assert heap.free > 16_000 and heap.largest_block > 2048, heap
        assert pico.read_file("/Crash.bin") is None


def test_board_is_set_up_for_a_quiet_supply_and_advertises_its_service_and_name():
    with Pico("pico2w", emulator=Untimed) as pico:
        assert pico.run(5, lambda: pico.radio.advertisement)
        assert pico.machine.edges["WL_GPIO1"][-1][1] == 1
        service = bytes.fromhex(protocol.BLE_SERVICE.replace("-", ""))[::-1]
        fields, data = {}, pico.radio.advertisement
        while data:
            fields[data[1]], data = data[2 : 1 + data[0]], data[1 + data[0] :]
        assert fields == {1: b"\x06", 7: service, 9: f"myostride-{POD_ID}".encode()}


def test_self_test_passes_a_good_board_and_buzzes_it(level, plug_in, tmp_path, capsys):
    with Pico("picow", level, saved(buzz=0), emulator=Untimed) as pico:
        pico.run(3)
        plug_in(pico)
        options = ["--serial", "emulated", "--seconds", "2", "--data", str(tmp_path)]
        assert main(["check", "--self-test", *options]) == 0
        _, (on_s, _), (off_s, _) = pico.machine.edges[15]
        assert off_s - on_s == pytest.approx(1, abs=0.25)
        assert pico.read_file("/Test.bin") is None
        heap = pico.heap()
    report = capsys.readouterr().out
    assert "no test failed" in report and "RP2040" in report and "4.00 V" in report
    assert re.search(r"Motor +not measured", report)
    free_kb, block_kb = re.search(r"(\d+) KB free .* block is ([\d.]+) KB", report).groups()
    assert int(free_kb) == pytest.approx(heap.free / 1024, abs=2)
    assert float(block_kb) == pytest.approx(heap.largest_block / 1024, abs=3)


def test_self_test_names_each_fault_of_a_bad_board(plug_in, tmp_path, capsys):
    def grounded(rate_hz):
        return np.tile([2048, 0, 2048], (20 * rate_hz, 1))

    with Pico("picow", grounded, saved(), emulator=Untimed) as pico:
        pico.adc_clock_hz, pico.battery_mv, pico.radio.dead = 47e6, 900, True
        pico.run(18)
        pico.chip.broken, pico.least_sleep_s = True, 0.7
        pico.crumble_heap(1200)
        plug_in(pico)
        options = ["--serial", "emulated", "--seconds", "3", "--data", str(tmp_path)]
        assert main(["check", "--self-test", "--json", *options]) == 1
    (pod,) = json.loads(capsys.readouterr().out)["pods"]
    failed = [finding["test"] for finding in pod["findings"] if finding["result"] == "failed"]
    assert failed == [
        "Sample clock",
        "Ring headroom",
        "Heap",
        "Flash",
        "Radio",
        "Gauge",
        "Input GL",
    ]
