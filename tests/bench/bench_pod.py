"""The Pico W build on an emulated RP2040: the cycles of the signal path, and of the whole pod."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from myostride.device.flash.building import compile_module, firmware_sources
from myostride.device.flash.slimming import slim
from myostride.simulate import demo_run
from myostride_shared import messages as m
from tests.rigs.cortex_m import run_linked
from tests.rigs.cortex_m.board import Pico
from tests.rigs.cortex_m.client import Client, saved
from tests.rigs.cortex_m.emulators import Rp2040
from tests.rigs.cortex_m.image import BUILDING
from tests.signals import counts_of

CLOCK_HZ = 133e6
STEPS_PER_S = 5
SETTLING_S = 10  # the tracker's window fills, and the mains canceller locks on
MINUTES_IN = 8  # the detector has its baseline, and is at its full work
PERIOD_S = 30  # of the slowest periodic work: the spectra


def running(rate_hz, hum_counts=0):
    counts = counts_of(demo_run(minutes=1, rate_hz=rate_hz))
    hum = hum_counts * np.sin(2 * np.pi * 50.05 * np.arange(len(counts)) / rate_hz)
    return (0.8 * counts + 400 + hum[:, None]).astype("<u2")


def _steps(rate_hz, seconds, hum_counts=0, files=(), **options):
    files = {"counts": running(rate_hz, hum_counts).tobytes(), **dict(files)}
    options = {"settling_steps": STEPS_PER_S * SETTLING_S, "minutes": MINUTES_IN} | options
    return run_linked("load.cycles", files, rate_hz=rate_hz, steps=STEPS_PER_S * seconds, **options)


def _percent(cycles, seconds):
    return round(100 * cycles / seconds / CLOCK_HZ, 2)


def load(rate_hz, seconds=PERIOD_S, **options):
    """From the DMA ring to framed records."""
    *cycles, trends = _steps(rate_hz, seconds, **options)
    assert trends or options.get("minutes") == 0, "the detector was not at work"
    return {
        "percent": _percent(sum(cycles), seconds),
        "longest_step_ms": round(1000 * max(cycles) / CLOCK_HZ, 1),
    }


def bytecode_load():
    """The reference kernels, in the place of viper's."""
    with BUILDING:
        sources = slim(firmware_sources())
    reference = compile_module("viper", sources["myostride_shared.kernels"], "armv6m")
    files = {"lib/myostride_pod/viper.mpy": reference}
    return load(1500, seconds=3, files=files, settling_steps=3 * STEPS_PER_S, minutes=0)


def profile(seconds=10):
    """Each function's own share of the core, in percent, largest first."""
    names, *_, totals = _steps(1500, seconds, profile=True, watch=True)
    shares = {names[at]: _percent(cycles, seconds) for at, (cycles, _) in totals}
    return dict(sorted(shares.items(), key=lambda share: -share[1]))


def whole_load():
    """main.py in a run, logging to flash, with a client that follows by radio and takes health."""
    with Pico("picow", running, saved(), emulator=Rp2040) as pico:
        pico.least_sleep_s = 0
        assert pico.run(10, lambda: pico.radio.advertisement)
        pico.radio.connect()
        client = Client(pico, pico.radio).login()
        client.ask(m.StartRun())
        client.ask(m.Watch(health=1))
        assert client.run(2, lambda: client.status and client.status.run)
        client.ask(m.Follow(run=client.status.run))
        client.run(SETTLING_S)
        start_s, waited_s, cycles = pico.now_s, pico.waited_s, pico.core.cycles
        client.run(PERIOD_S)
        seconds = pico.now_s - start_s
        assert client.all(m.Strides) and not (client.all(m.Gap) or pico.resets)
        return {
            "percent": _percent(pico.core.cycles - cycles, seconds),
            "flash_wait_percent": round(100 * (pico.waited_s - waited_s) / seconds, 2),
        }


def run():
    with ThreadPoolExecutor(2) as pool:
        loads = {
            "1500 Hz": pool.submit(load, 1500),
            "1500 Hz, cancelling mains": pool.submit(load, 1500, hum_counts=200, seconds=10),
            "2000 Hz": pool.submit(load, 2000, seconds=10),
            "1500 Hz, bytecode kernels": pool.submit(bytecode_load),
        }
        whole, shares = pool.submit(whole_load), pool.submit(profile)
    loads = {case: future.result() for case, future in loads.items()}
    whole, shares = whole.result(), dict(list(shares.result().items())[:12])

    print("Three channels of simulated running, on an emulated 133 MHz Cortex-M0+")
    for case, found in loads.items():
        print(f"  {case:27}{found['percent']:7.2f}%, longest step {found['longest_step_ms']} ms")
    print(
        f"  Logging, with a follower   {whole['percent']:7.2f}%, "
        f"and {whole['flash_wait_percent']}% of the time waiting for flash"
    )
    print("  " + ", ".join(f"{name} {share}%" for name, share in shares.items()))
    return {
        "pod_load_percent": loads["1500 Hz"]["percent"],
        "pod_followed_load_percent": round(whole["percent"] + whole["flash_wait_percent"], 2),
        "pod": {"load": loads, "followed": whole, "profile_percent": shares},
    }
