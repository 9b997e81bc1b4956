"""Virtual pods with known histories."""

import shutil
import time
from dataclasses import replace

import numpy as np

from myostride.core.recording import Piece, Recording
from myostride.device.desktop import DesktopPod
from myostride.device.virtual import VirtualPod
from myostride.links.client import PodClient, Timing
from myostride.links.connect import open_transport, unlock
from myostride.simulate import simulate_run

QUICK = Timing(resend_s=0.3, silence_s=10, reconnect_s=0.02)
_PRINT_LOGS = """
import sys
from myostride_pod.desktop import flash
from myostride_pod.logbook import Logbook
from myostride_pod.logfile import run_of

flash.mount(flash.Flash(open(sys.argv[1], "r+b")))
log, path = Logbook(flash.FOLDER), ""
while path := log.after(path):
    print(run_of(path), end=" ")
    with open(path, "rb") as file:
        while data := file.read(flash.BLOCK):
            print(data.hex(), end="")
    print()
"""


def running(seconds, seed=0, dead_from_s=None):
    """Steady running. From `dead_from_s` on, VL gives no signal."""
    recording = simulate_run(seed=seed, minutes=seconds / 60, rate_hz=1000).recording
    samples = np.array(recording.pieces[0].samples[:])
    if dead_from_s is not None:
        samples[1000 * dead_from_s :, 2] = 0
    return replace(recording, pieces=(Piece(0.0, samples),))


def idle_pod(flash, **options):
    """A pod that nobody is running with, so its log stays as it is."""
    noise = np.random.default_rng(0).normal(0, 0.01, (2000, 3))
    still = Recording(1000, ("GM", "GL", "VL"), ("mV",) * 3, (Piece(0.0, noise),), simulated=True)
    return VirtualPod(still, flash=flash, loop=True, **options)


def record_runs(flash, store, recordings):
    """Have the firmware log each recording as a run, unsynced, and switch off."""
    for recording in recordings:
        with VirtualPod(recording, None, flash=flash) as pod, connected(pod, store) as client:
            until(lambda: not any(info.open for info in client.runs()))


def connected(pod, store):
    client = PodClient(open_transport(pod.port), QUICK)
    until(client.hello)
    unlock(client, store)
    return client


def read_flash(desktop, flash):
    """The log file of each run in an image, oldest first."""
    process = desktop.run(_PRINT_LOGS, [str(shutil.copy(flash, desktop.folder / "copy.img"))])
    lines = process.communicate()[0].decode().splitlines()
    desktop.check(process)
    return {int(run): bytes.fromhex(data) for run, data in (line.split(" ") for line in lines)}


def logs_on(flash):
    with DesktopPod() as desktop:
        return list(read_flash(desktop, flash).values())


def logs_in(store):
    return [
        log for run_id in sorted(run.id for run in store.runs()) for log in store.pod_logs(run_id)
    ]


def until(condition, limit_s=120):
    deadline = time.monotonic() + limit_s
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
