"""Two simulated hours through `live --lsl --raw`, faster than real time: memory, agreement with
`analyze`, and what is left after the program is killed. Linux only, since it reads /proc."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from myostride import analyze, read
from myostride.simulate import simulate_run
from myostride.store import Store
from tests.bench.long_run import MYOSTRIDE
from tests.rigs.lsl import Amplifier, unique_name

MINUTES, RATE_HZ, SPEED = 120, 1500, 60
LOOK_AT_MINUTES = (10, 30, 60, 120)
KILLED_AFTER_S = 8


def _live(name, folder):
    words = ["live", "--lsl", name, "--wait", "3", "--data", folder, "--raw", folder / "run.edf"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    return subprocess.Popen([MYOSTRIDE, *words], **pipes)


def _resident_mb(process):
    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def _send(amplifier, samples, speed, step):
    """Yields how many samples have been sent."""
    amplifier.push(samples[:0])
    started = time.monotonic()
    for first in range(0, len(samples), step):
        time.sleep(max(started + (first + step) / RATE_HZ / speed - time.monotonic(), 0))
        amplifier.push(samples[first : first + step], first)
        yield first + step


def _unlike(session, expected):
    """The strides and the alerts that one has and the other lacks."""
    strides, alerts = [], []
    for each in session, expected:
        strides.append({(c.name, s.start_s, s.flags) for c in each.channels for s in c.strides})
        alerts.append({(a.time_s, a.channel, a.level) for a in each.alerts})
    return len(strides[0] ^ strides[1]), len(alerts[0] ^ alerts[1])


def _long_run(recording, folder):
    name, resident_mb = unique_name(), {}
    amplifier = Amplifier(name, recording.names, RATE_HZ)
    with _live(name, folder) as process:
        for sent in _send(amplifier, recording.pieces[0].samples, SPEED, 2 * RATE_HZ):
            if (minutes := sent / RATE_HZ / 60) in LOOK_AT_MINUTES:
                resident_mb[int(minutes)] = _resident_mb(process)
        said = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, said
    return resident_mb, usage.ru_utime + usage.ru_stime, said


def _lost_in_a_crash_s(recording, folder):
    name, samples = unique_name(), recording.pieces[0].samples[: KILLED_AFTER_S * RATE_HZ - 150]
    amplifier = Amplifier(name, recording.names, RATE_HZ)
    with _live(name, folder) as process:
        *_, sent = _send(amplifier, samples, 1, 30)
        process.kill()
    kept = read(folder / "run.edf").pieces[0].samples[:]
    assert np.abs(kept - samples[: len(kept)]).max() < 1e-3 * np.ptp(samples)
    return (sent - len(kept)) / RATE_HZ


def run():
    recording = simulate_run("easy+late-strength", minutes=MINUTES, rate_hz=RATE_HZ).recording
    expected = analyze(recording)
    with tempfile.TemporaryDirectory() as top:
        folder = Path(top, "long")
        resident_mb, cpu_s, said = _long_run(recording, folder)
        with Store(folder) as store:
            stored = _unlike(store.load(1), expected)
        from_file = _unlike(analyze(folder / "run.edf"), expected)
        file_mb = (folder / "run.edf").stat().st_size / 1e6
        lost_s = _lost_in_a_crash_s(recording, Path(top, "killed"))
    strides = sum(len(channel.strides) for channel in expected.channels)
    for minutes, size_mb in resident_mb.items():
        print(f"Resident memory after {minutes:3} minutes {size_mb:6.0f} MB")
    print(f"CPU time {cpu_s:.0f} s; raw file {file_mb:.0f} MB; lost when killed {lost_s:.1f} s")
    print(f"`analyze` finds {strides} strides and {len(expected.alerts)} alerts")
    print(f"Strides and alerts that differ: stored {stored}, from the raw file {from_file}")
    print(
        "`analyze` alerts at", [f"{a.channel} {a.level} {a.time_s:.0f} s" for a in expected.alerts]
    )
    print("Live, it said:", *(line for line in said.splitlines() if "." in line), sep="\n")
    return {
        "live_memory_growth_mb": resident_mb[MINUTES] - resident_mb[LOOK_AT_MINUTES[0]],
        "live_cpu_share": cpu_s / 60 / MINUTES,
        "live_crash_loss_s": lost_s,
        "live_strides_unlike": stored[0] + from_file[0],
        "live_alerts_unlike": stored[1] + from_file[1],
    }


if __name__ == "__main__":
    run()
