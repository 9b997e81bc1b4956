"""Unmodified bleak, over the virtual radio, to the real firmware."""

import json
import shutil
import subprocess
import sys
from collections import Counter

import pytest

from myostride.cli import main
from myostride.core.errors import MyostrideError
from myostride.device.desktop import DesktopPod
from myostride.device.virtual import VirtualPod
from myostride.links import Live, pair, sync
from myostride.store import Store
from myostride.store.pods import PairedPod
from tests.rigs.faults import KINDS, Faults
from tests.rigs.pods import (
    QUICK,
    idle_pod,
    logs_in,
    logs_on,
    read_flash,
    record_runs,
    running,
    until,
)
from tests.rigs.radio import virtual_radio
from tests.rigs.sync_process import start_sync

APART_BYTES = {23: 2500, 247: 4500}  # more than the pod's window, so that there is progress


@pytest.fixture(scope="module")
def air(micropython):
    with virtual_radio() as radio:
        yield radio


@pytest.fixture(scope="module")
def desktop(micropython):
    with DesktopPod() as pod:
        yield pod


@pytest.fixture(scope="module")
def history(micropython, tmp_path_factory):
    """A paired pod's flash with three unsynced runs on it, and its key."""
    folder = tmp_path_factory.mktemp("history")
    with Store(folder) as store:
        record_runs(folder / "flash", store, [running(s, seed=s) for s in (100, 15, 70)])
        with idle_pod(folder / "flash") as pod:
            return folder / "flash", pair(store, pod.port).pod


@pytest.mark.parametrize("mtu", [23, 247])
def test_a_hundred_faults_in_sync_lose_and_double_nothing(air, desktop, history, tmp_path, mtu):
    """The pod erases each run on the host's word, so a word too early would show as a loss."""
    image, paired = history
    expected = logs_on(image)
    assert len(expected) == 3
    air.bluez.mtu, hosts = mtu, []
    faults = Faults(mtu, APART_BYTES[mtu], kill=lambda: hosts[-1].kill())
    while faults.done.total() < 100 or set(faults.done) != {*KINDS, "kill"}:
        folder = tmp_path / str(len(hosts))
        with Store(folder) as store:
            store.pods.put(paired)
        flash, antenna = shutil.copy(image, folder), air.antenna()
        antenna.tamper = faults
        with idle_pod(folder / image.name, radio=antenna.path):
            while True:
                until(antenna.advertising, 20)  # well before the pod would drop a silent client
                hosts.append(start_sync(folder, "ble:virtual"))
                hosts[-1].join(300)
                if hosts[-1].exitcode >= 0:
                    break
        assert hosts[-1].exitcode == 0
        with Store(folder) as store:
            assert logs_in(store) == expected
        assert read_flash(desktop, flash) == {}
        assert antenna.longest_notification == mtu - 3
    print(f"MTU {mtu}: {faults.done.total()} faults, {dict(faults.done)}")


def test_two_live_pods_back_fill_through_faults_onto_one_timeline(air, tmp_path, monkeypatch):
    monkeypatch.setattr("myostride.links.follower._PARTING_S", 120)  # a busy machine is no fault
    air.bluez.mtu = 23
    antennas = [air.antenna(), air.antenna()]
    flashes, links = [tmp_path / "left", tmp_path / "right"], Counter()

    def pod(at):
        options = {"flash": flashes[at], "radio": antennas[at].path, "pod_id": f"leg{at}"}
        return VirtualPod(running(60, seed=at), 4, side=at + 1, loop=True, **options)

    def note(state, _alerts):
        links.update(each.link for each in state.pods)

    with Store(tmp_path) as store, pod(0) as left, pod(1) as right:
        for each in (left, right):
            pair(store, each.port, "Club")
        targets = ["ble:leg0", "ble:myostride-leg1"]
        with Live(store, targets, on_change=note, start_run=True, timing=QUICK) as live:
            until(lambda: live.state.session and len(live.state.session.channels) == 6)
            faults = [Faults(seed, 500) for seed in range(2)]
            antennas[0].tamper, antennas[1].tamper = faults
            until(lambda: all(f.done.total() >= 12 and f.done["disconnect"] for f in faults))
        assert live.state.error is None
        (run,) = store.runs()
        assert run.channels == ("GM_L", "GL_L", "VL_L", "GM_R", "GL_R", "VL_R")
        assert run.runner == "Club" and links["lost"] and links["catching up"]
        assert sorted(logs_in(store)) == sorted(logs_on(flash)[0] for flash in flashes)


def test_scan_then_pairing_by_button_lets_the_owner_in_and_no_one_else(air, tmp_path, capsys):
    air.bluez.mtu, antenna = 247, air.antenna()
    with (
        Store(tmp_path) as store,
        idle_pod(tmp_path / "flash", radio=antenna.path, pod_id="c0ffee"),
    ):

        def seen():
            assert main(["scan", "--seconds", "0.3", "--json", "--data", str(tmp_path)]) == 0
            found = json.loads(capsys.readouterr().out)["pods"]
            return [(pod["target"], pod["paired"]) for pod in found if pod["pod_id"]]

        until(lambda: seen() == [("ble:c0ffee", False)])
        with pytest.raises(MyostrideError, match="not paired"):
            sync(store, "ble:c0ffee")
        pair(store, "ble:c0ffee", ask_for_button=lambda: antenna.hold_button(4), timing=QUICK)
        until(lambda: seen() == [("ble:c0ffee", True)])
        assert main(["sync", "--ble", "C0FFEE", "--data", str(tmp_path)]) == 0

        store.pods.put(PairedPod("c0ffee", "", bytes(16)))
        with pytest.raises(MyostrideError, match="another key"):
            sync(store, "ble:c0ffee")


def test_a_computer_without_bluetooth_is_told_so(tmp_path, monkeypatch):
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/no-bus")
    script = "import sys; from myostride.cli import main; sys.exit(main(['live', '--ble', 'x']))"
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ran.returncode == 1
    assert "Bluetooth is not available" in ran.stderr and "Traceback" not in ran.stderr
