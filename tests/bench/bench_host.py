"""`analyze --json` as a whole process, beside one `sosfilt` pass; ten hours; and start-up."""

import compileall
import tempfile
from pathlib import Path

import numpy as np
import orjson

import myostride
import myostride_shared
from tests.bench.long_run import MYOSTRIDE, analyze_cost, cost, floor_and_cost, hour


def write_repeated(path, samples, times):
    header = {"descr": samples.dtype.str, "fortran_order": False}
    with path.open("wb") as file:
        shape = (times * len(samples), samples.shape[1])
        np.lib.format.write_array_header_1_0(file, {**header, "shape": shape})
        for _ in range(times):
            samples.tofile(file)


def run():
    for package in (myostride, myostride_shared):  # as pip does, unless the install is editable
        compileall.compile_dir(package.__path__[0], quiet=1)
    samples, truth = hour()
    with tempfile.TemporaryDirectory() as folder:
        path, output = Path(folder) / "run.npy", Path(folder) / "run.json"
        write_repeated(path, samples, 1)
        floor_s, one = floor_and_cost(samples, path, output)
        alone_floor_s, alone = floor_and_cost(samples, path, output, "--jobs", 1)
        found = sum(len(c["strides"]) for c in orjson.loads(output.read_bytes())["channels"])
        write_repeated(path, samples, 10)
        ten = analyze_cost(path)
    help_s = sorted(cost([MYOSTRIDE, "--help"]).seconds for _ in range(5))[2]
    bursts = sum(map(len, truth))
    print(f"Floor, one sosfilt pass  {floor_s:6.2f} s")
    print(f"One hour, six channels   {one.seconds:6.2f} s  {one.peak_mb:4.0f} MB", end="  ")
    print(f"{one.seconds / floor_s:.1f} times the floor; {found} strides for {bursts} bursts")
    print(f"The same, --jobs 1       {alone.seconds:6.2f} s  {alone.peak_mb:4.0f} MB", end="  ")
    print(f"{alone.seconds / alone_floor_s:.1f} times the floor")
    print(f"Ten hours                {ten.seconds:6.2f} s  {ten.peak_mb:4.0f} MB", end="  ")
    print(f"{ten.seconds / one.seconds:.1f} times one hour")
    print(f"myostride --help         {help_s:6.2f} s")
    return {
        "host_times_floor": one.seconds / floor_s,
        "host": {
            "floor_s": floor_s,
            "one_hour": one._asdict(),
            "one_job": {**alone._asdict(), "times_floor": alone.seconds / alone_floor_s},
            "ten_hours": ten._asdict(),
            "strides": found,
            "bursts": bursts,
            "help_s": help_s,
        },
    }
