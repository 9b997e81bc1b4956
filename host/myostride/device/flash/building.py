"""Compiles the firmware with mpy-cross."""

import functools
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from myostride.core.errors import MyostrideError
from myostride.core.optional import require
from myostride.core.writing import prepare_folder, write_file
from myostride.device.flash.linking import link
from myostride.device.flash.overlay import split
from myostride.device.flash.slimming import slim
from myostride_shared.boards import Board

PACKAGES = ("myostride_shared", "myostride_pod")

_REPAIR = "Correct it, or install myostride again."
# The heap is arranged before the rest is loaded, the kernels are passed around as modules, and
# viper needs the annotations that linking drops.
_APART = (
    "myostride_pod.heap_layout",
    "myostride_pod.btstack",
    "myostride_pod.viper",
    "myostride_shared.kernels",
)
# What only one kind of activity needs is linked apart, and `heap_layout.unload` knows the names.
# Each has a tracker, so that it is loaded when the signal path is built and not as a run starts.
_OVERLAYS = {
    "myostride_pod.for_runs": ("StrideTracker", "RunDetector"),
    "myostride_pod.for_sets": ("RepTracker", "HoldTracker", "Swells", "Windows", "SetDetector"),
}
# `linked.main` is firmware/main.py. This does the same for a fault before that is loaded.
_LINKED_MAIN = """\
try:
    from myostride_pod import heap_layout

    heap_layout.hold()
    from myostride_pod import linked
except Exception as error:
    import machine, sys, time

    sys.print_exception(error)
    time.sleep(3)
    machine.reset()
linked.main()
"""


def firmware_sources() -> dict[str, str]:
    """Each module's text by its dotted name, and "main". Subpackages are for the desktop."""
    paths: dict[str, Path] = {}
    for package in PACKAGES:
        spec = find_spec(package)
        assert spec and spec.origin
        folder = Path(spec.origin).parent
        paths |= {f"{package}.{path.stem}": path for path in sorted(folder.glob("*.py"))}
    paths["main"] = paths.pop("myostride_pod.main", folder.parent / "main.py")  # wheel, or checkout
    return {name: path.read_text("utf-8") for name, path in paths.items()}


@functools.cache
def compile_module(name: str, source: str, architecture: str, line_numbers: bool = True) -> bytes:
    mpy_cross = require("mpy_cross", "flash", "Building the firmware")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"{name.rpartition('.')[2]}.py"
        path.write_text(source, "utf-8")
        options = [f"-march={architecture}", "-O0" if line_numbers else "-O3", path.name]
        process = mpy_cross.run(*options, cwd=folder, stderr=subprocess.PIPE, text=True)
        complaint = " ".join(process.communicate()[1].split())
        if process.returncode:
            raise MyostrideError(f"{path.name} does not compile: {complaint}. {_REPAIR}")
        return path.with_suffix(".mpy").read_bytes()


@functools.lru_cache(maxsize=1)
def _slimmed(sources: tuple[tuple[str, str], ...]) -> dict[str, str]:
    """It takes a second or two, and is the same for every board."""
    return slim(dict(sources))


@functools.lru_cache(maxsize=1)
def _linked(sources: tuple[tuple[str, str], ...]) -> dict[str, str]:
    modules = _slimmed(sources)
    apart = {name: text for name, text in modules.items() if name in _APART or "__init__" in name}
    linked = split(link(dict(modules), _APART), "myostride_pod.linked", _OVERLAYS)
    return apart | linked | {"main": _LINKED_MAIN}


def firmware_files(board: Board, sources: Mapping[str, str]) -> dict[str, bytes]:
    """Each file by its path on the board, main.py last."""
    try:
        modules = dict((_linked if board.linked else _slimmed)(tuple(sources.items())))
    except (SyntaxError, ValueError) as error:
        raise MyostrideError(f"The firmware cannot be built: {error}. {_REPAIR}") from error
    main = modules.pop("main")
    files = {}
    for name, source in modules.items():
        compiled = compile_module(name, source, board.architecture, line_numbers=not board.linked)
        files[f"lib/{name.replace('.', '/')}.mpy"] = compiled
    return {**files, "main.py": main.encode()}


def build(board: Board, folder: Path) -> dict[str, bytes]:
    """Write the firmware into `folder`, laid out as it goes on the board."""
    files = firmware_files(board, firmware_sources())
    prepare_folder(folder)
    for package in PACKAGES:
        shutil.rmtree(folder / "lib" / package, ignore_errors=True)
    for path, content in files.items():
        write_file(folder / path, content)
    return files
