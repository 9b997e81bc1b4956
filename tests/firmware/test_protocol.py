"""The whole firmware on desktop MicroPython, as a client meets it."""

import signal
import socket
import struct
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

from myostride.device.desktop import DesktopPod
from myostride.dsp import adc, counts
from myostride.simulate import demo_run
from myostride_shared import auth, protocol, records
from myostride_shared import messages as m
from myostride_shared.events import Stride
from tests.firmware.client import KEY, TIMEOUT_S, Client, RadioClient
from tests.rigs.pods import read_flash, until
from tests.shared.test_frames import by_hand

NOON_UNIX_S = 1_750_000_000


@pytest.fixture(scope="module")
def recording():
    return demo_run(minutes=1)


class Bench:
    def __init__(self, stack, recording, flash):
        self._stack, self._recording, self.flash = stack, recording, flash
        self.desktop = stack.enter_context(DesktopPod())

    def boot(self, mtu=0, speed=0, **options):
        """A USB client, and a radio client too if `mtu` is given."""
        if mtu:
            folder = self._stack.enter_context(tempfile.TemporaryDirectory())  # a short path
            options["radio"] = Path(folder) / "air"
            listener = self._stack.enter_context(socket.socket(socket.AF_UNIX))
            listener.bind(str(options["radio"]))
            listener.listen()
        self.process = self.desktop.serve(self._recording, self.flash, speed, **options)
        if mtu:
            air = self._stack.enter_context(listener.accept()[0])
            air.settimeout(TIMEOUT_S)
            self.radio = RadioClient(air, mtu)
        return Client(self.process)

    def boot_and_run(self, **options):
        """A paired USB client, and the run that the pod has just finished."""
        usb = self.boot(**options)
        assert usb.result(m.Pair(key=KEY)) == m.OK
        run = usb.runs()[-1].run
        usb.download(run)
        return usb, run

    def cut_power(self):
        self.process.kill()
        self.process.wait()

    def files(self):
        return read_flash(self.desktop, self.flash)


@pytest.fixture
def bench(recording, tmp_path):
    with ExitStack() as stack:
        yield Bench(stack, recording, tmp_path / "flash.img")


def joined(log):
    return b"".join(record.frame for record in log)


def test_run_followed_live_equals_the_file_on_flash_and_the_plain_replay(bench, recording):
    usb = bench.boot(speed=60)
    assert usb.ask(m.Hello()).unlocked
    run = usb.expect(m.Status).run
    log = usb.download(run)
    assert any(isinstance(heard, m.CaughtUp) and heard.open for heard in usb.heard)
    assert bench.files() == {run: joined(log)}
    replayed = protocol.Decoder().feed(bench.desktop.replay(recording).communicate()[0])
    assert [record.items for record in log if isinstance(record, m.Batch)] == [
        record.items for record in replayed if isinstance(record, m.Batch)
    ]


def test_follow_starts_at_any_record_even_after_a_reset(bench):
    usb, run = bench.boot_and_run()
    whole = usb.download(run)
    bench.cut_power()
    usb = bench.boot()
    assert usb.login() == m.OK
    assert usb.runs()[0].records == len(whole)
    for seq in range(len(whole) + 2):
        assert joined(usb.download(run, seq)) == joined(whole[seq:])
    assert usb.result(m.Follow(run=run ^ 1)) == m.NO_SUCH_RUN


@pytest.mark.parametrize("mtu", [23, 247])
def test_radio_carries_the_same_log_in_full_packets(bench, mtu):
    _, run = bench.boot_and_run(mtu=mtu, pod_id="0123456789abcdef")
    assert bench.radio.name == "myostride-0123456789abcdef"
    assert bench.radio.login() == m.OK
    assert joined(bench.radio.download(run)) == bench.files()[run]
    assert bench.radio.longest == mtu - 3


def test_radio_holds_back_for_a_client_that_does_not_acknowledge(bench):
    _, run = bench.boot_and_run(mtu=23)
    radio = bench.radio
    radio.login()
    radio.acknowledge = False
    radio.ask(m.Follow(run=run))
    for _ in range(4):
        radio.expect(m.Status)
    sent = joined(heard for heard in radio.heard if isinstance(heard, m.Record))
    assert 0 < len(sent) < 2000 < len(bench.files()[run]) / 2
    radio.acknowledge = True
    radio.expect(m.CaughtUp, open=0)


@pytest.mark.parametrize("over", ["usb", "radio"])
def test_client_without_the_key_can_read_and_erase_nothing(bench, over):
    usb, run = bench.boot_and_run(mtu=247)
    before = bench.files()
    client, owner = (usb, bench.radio) if over == "usb" else (bench.radio, usb)
    assert client.login(b"not the real key") == m.DENIED
    start = len(client.heard)
    guarded = [k for k in m.BY_TYPE.values() if issubclass(k, m.Command) and k.TYPE > m.Pair.TYPE]
    for kind in guarded:
        fields = {name: run if name == "run" else 1 for name, bits in kind.FIELDS if bits > 0}
        assert client.result(kind(**fields)) == m.LOCKED
    assert owner.login() == m.OK
    for _ in range(2):  # by the owner's second, one would have been due here too
        owner.expect(m.Status)
    assert client.result(m.ListRuns()) == m.LOCKED
    assert [type(heard) for heard in client.heard[start:]] == [m.Reply] * (len(guarded) + 1)
    assert bench.files() == before


def test_proof_is_good_for_one_try_and_one_connection(bench):
    bench.boot_and_run(mtu=247)
    radio = bench.radio
    proof = auth.prove(KEY, radio.ask(m.Hello()).nonce)
    assert radio.result(m.Login(proof=b"")) == m.DENIED
    assert radio.result(m.Login(proof=proof)) == m.DENIED
    assert radio.result(m.Login(proof=auth.prove(KEY, b""))) == m.DENIED
    proof = auth.prove(KEY, radio.ask(m.Hello()).nonce)
    assert radio.result(m.Login(proof=proof)) == m.OK
    radio.send(b"D")
    radio.connect()
    assert radio.result(m.ListRuns()) == m.LOCKED
    radio.ask(m.Hello())
    assert radio.result(m.Login(proof=proof)) == m.DENIED


def test_radio_pairs_only_after_the_button_and_then_shuts_others_out(bench):
    usb = bench.boot(mtu=247)
    radio = bench.radio
    assert usb.ask(m.Hello()).unlocked
    assert radio.login(b"") == m.DENIED
    assert radio.result(m.Pair(key=KEY)) == m.DENIED
    usb.download(usb.runs()[0].run)
    radio.send(b"B", struct.pack("<H", 20_000))
    until(lambda: radio.ask(m.Hello()).may_pair, 20)
    assert radio.result(m.Pair(key=b"short")) == m.INVALID
    assert radio.result(m.Pair(key=KEY)) == m.OK
    assert usb.result(m.ListRuns()) == m.LOCKED
    assert not radio.ask(m.Hello()).may_pair


def test_run_is_erased_only_once_it_is_synced_or_by_force(bench):
    usb, run = bench.boot_and_run()
    count = usb.runs()[0].records
    assert usb.result(m.Erase(run=run)) == m.NOT_SYNCED
    assert usb.result(m.MarkSynced(run=run, records=count - 1)) == m.INVALID
    for _ in range(2):
        assert usb.result(m.MarkSynced(run=run, records=count)) == m.OK
    assert usb.runs()[0].synced
    assert len(usb.download(run)) == count
    assert usb.result(m.Erase(run=run)) == m.OK
    usb.ask(m.StartRun())
    (second,) = usb.runs()
    assert usb.result(m.Erase(run=second.run, force=1)) == m.BUSY
    usb.ask(m.StopRun())
    assert usb.result(m.Erase(run=second.run, force=1)) == m.OK
    assert bench.files() == {}


def test_clock_dates_every_run_of_this_boot_and_no_other(bench):
    _, earlier = bench.boot_and_run()
    bench.cut_power()
    usb, first = bench.boot_and_run()
    for command in (m.StartRun(), m.StopRun(), m.StartRun(), m.SetClock(unix_s=NOON_UNIX_S)):
        assert usb.result(command) == m.OK
    usb.ask(m.StopRun())
    ago_s = {}
    for info in usb.runs():
        log = usb.download(info.run)
        assert [record.seq for record in log] == list(range(info.records))
        ago_s[info.run] = [
            round(NOON_UNIX_S - r.unix_s - r.ms / 1000) for r in log if isinstance(r, m.Anchor)
        ]
    assert (ago_s.pop(earlier), ago_s.pop(first), *ago_s.values()) == ([], [60], [0], [0])


def test_settings_are_checked_and_outlive_a_reset(bench):
    usb, _ = bench.boot_and_run()
    good = {"rate_hz": 1500, "sensitivity": 5, "side": 2, "activity": 1, "names": "a,b,c"}
    for bad in (
        {"rate_hz": 7},
        {"sensitivity": 0},
        {"side": 3},
        {"activity": 3},
        {"names": "a,,c"},
    ):
        assert usb.result(m.Settings(**good | bad)) == m.INVALID
    assert usb.result(m.Settings(**good)) == m.OK
    bench.cut_power()
    usb = bench.boot(speed=1)
    usb.login()
    assert vars(usb.ask(m.GetSettings())).items() >= good.items()
    assert usb.result(m.Settings(**good)) == m.BUSY
    usb.ask(m.StopRun())
    start = usb.download(usb.runs()[-1].run)[0]
    assert (start.names, start.side, start.activity, start.sensitivity) == ("a,b,c", 2, 1, 5)


def test_usb_carries_every_raw_sample_and_each_channels_health(bench, recording):
    usb = bench.boot(speed=1)
    usb.ask(m.Hello())
    usb.ask(m.Watch(raw=1, health=1))
    for channel in [0, 1, 2] * 2:
        usb.expect(m.LiveHealth, channel=channel)
    raws = [heard for heard in usb.heard if isinstance(heard, m.Raw)]
    got = np.frombuffer(b"".join(raw.samples for raw in raws), "<u2").reshape(-1, 3)
    sent = adc.counts(recording.pieces[0].samples, counts.one_gain(recording).scales)
    assert len(got) > 1000
    assert np.array_equal(got, sent[raws[0].first :][: len(got)])


def test_ctrl_c_closes_the_run_and_hands_over(bench):
    usb = bench.boot(speed=20, loop=True)
    usb.ask(m.Hello())
    while not usb.expect(m.Status).run:
        pass
    bench.process.send_signal(signal.SIGINT)
    bench.process.wait(TIMEOUT_S)
    (file,) = bench.files().values()
    log = protocol.Decoder().feed(file)
    assert (type(log[-1]), log[-1].reason) == (m.RunEnd, m.STOPPED)
    assert sum(isinstance(e, Stride) for record in log for e in records.events_of(record)) >= 12


def test_command_from_a_later_release_is_refused_by_name(bench):
    usb = bench.boot(speed=1)
    usb.ask(m.Hello())
    usb.write(by_hand(b"\x02\x40\x09"))
    usb.expect(m.Reply, result=m.TOO_NEW)
    usb.write(by_hand(b"\x01\x7f\x09"))
    usb.expect(m.Reply, result=m.UNKNOWN, tag=9)
