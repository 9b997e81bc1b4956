"""Lays out the emulated flash: MicroPython, then a disk with the firmware, a job and its input."""

import copy
import functools
import re
import struct
import subprocess
import threading
from pathlib import Path

from myostride.device.flash.building import compile_module, firmware_files, firmware_sources
from myostride_shared.boards import board_of
from tests.rigs.tools import CHECKOUT, require_tool, unavailable

CHIPS = {"m0plus": "RP2040", "m33": "RP2350"}

_HERE = Path(__file__).parent
_PRELUDE = "import sys\nsys.path.append('lib')\n"
_DISK_OFFSET = 1 << 20  # port/memory.ld
_HEADER = struct.Struct("<II")  # port/disk.h
_ENTRY = struct.Struct("<88sII")
BUILDING = threading.Lock()  # Python 3.11's `ast.parse` can fail if two threads are in it


@functools.cache
def _rig_modules(core):
    architecture = board_of(CHIPS[core]).architecture
    paths = [*_HERE.glob("jobs/*.py"), *_HERE.glob("stand_ins/*.py")]
    return {f"{p.stem}.mpy": compile_module(p.stem, p.read_text(), architecture) for p in paths}


@functools.cache
def firmware(core, linked=None):
    """What `myostride flash` puts on that core's board. Unlinked, a job can import any module."""
    board = copy.copy(board_of(CHIPS[core]))
    board.linked = board.linked if linked is None else linked
    with BUILDING:
        return firmware_files(board, firmware_sources())


def firmware_around(core, module, call):
    """The same build, with a call into a job's module in place of main.py."""
    job = {f"job.{module}": (_HERE / "jobs" / f"{module}.py").read_text()}
    main = {"main": f"from job import {module}\n{call}"}
    with BUILDING:
        return firmware_files(board_of(CHIPS[core]), firmware_sources() | job | main)


def _disk(files, heap_bytes):
    tables_bytes = heap_bytes * 3 // 128  # the collector's: three bits for each 16-byte block
    table = _HEADER.pack(heap_bytes + tables_bytes + 16, len(files))
    offset = _HEADER.size + len(files) * _ENTRY.size
    contents = b""
    for path, data in files.items():
        table += _ENTRY.pack(path.encode(), offset + len(contents), len(data))
        contents += data + bytes(-len(data) % 4)
    return table + contents


def _built(core, name):
    path = CHECKOUT / "build" / "cortex-m" / core / name
    if not path.exists():
        unavailable("MicroPython has not been built for Cortex-M: run `make setup`")
    return path


def call_routines(core):
    """The addresses at which the interpreter enters a bytecode, native or viper function."""
    command = [require_tool("arm-none-eabi-nm"), _built(core, "core.elf")]
    symbols = subprocess.check_output(command, text=True)
    return [f"0x{a}" for a in re.findall(r"(\w+) t fun_(?:bc|native|viper)_call$", symbols, re.M)]


def flash_image(core, job, files, heap_bytes):
    """`job` is the text that a bare core runs. With none, a whole board runs main.py."""
    if job:
        files = {**_rig_modules(core), **files, "job.py": (_PRELUDE + job).encode()}
    micropython = _built(core, "core.bin").read_bytes()
    return micropython.ljust(_DISK_OFFSET, b"\xff") + _disk(files, heap_bytes)
