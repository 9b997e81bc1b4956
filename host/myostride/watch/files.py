"""Which kind of watch file this is, found by its content, and the limits on it."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path

from myostride.core.errors import MyostrideError
from myostride.core.watch import Watch
from myostride.watch.track import Track, watch_of

MAX_BYTES = 32_000_000  # a day of GPX at a point a second
_HEAD_BYTES = 4096
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_SUFFIXES = (".fit", ".gpx", ".tcx")
_ROOT = re.compile(r"<(?:\w+:)?(gpx|TrainingCenterDatabase)[\s>]")
_DECLARATION = re.compile(r"\A\s*(<\?xml[^>]*>)?")


def is_fit(head: bytes) -> bool:
    return head[8:12] == b".FIT"


def read_file(path: Path) -> bytes:
    """The file's content, unpacked."""
    try:
        with path.open("rb") as file:
            return unpacked(file.read(MAX_BYTES + 1), path.name)
    except OSError as error:
        raise MyostrideError(f"Cannot read {path}: {error.strerror}.") from error


def unpacked(data: bytes, name: str) -> bytes:
    """Strava hands out its files gzipped, and Garmin Connect zipped."""
    try:
        if len(data) <= MAX_BYTES and data.startswith(_GZIP):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        elif len(data) <= MAX_BYTES and data.startswith(_ZIP):
            archive = zipfile.ZipFile(io.BytesIO(data))
            inside = [n for n in archive.namelist() if n.lower().endswith(_SUFFIXES)]
            if len(inside) != 1:
                raise _refusal(name, f"it is an archive of {len(inside)} activities")
            with archive.open(inside[0]) as member:
                data = member.read(MAX_BYTES + 1)
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise _refusal(name, "it is an archive that is cut off, damaged or locked") from error
    if len(data) > MAX_BYTES:
        raise _refusal(name, f"it is over {MAX_BYTES // 10**6} MB")
    return data


def read_watch(data: bytes, name: str) -> Watch:
    """The activity in a FIT, GPX or TCX file. It starts with the run until it is lined up."""
    try:
        return watch_of(_track(unpacked(data, name)), name.encode(errors="replace").decode())
    except ValueError as error:
        raise _refusal(name, str(error)) from error


def _refusal(name: str, cause: str) -> MyostrideError:
    return MyostrideError(
        f"Cannot use {name} as a watch's activity: {cause}. "
        "Export the one activity from the watch's app, as its original .fit file if you can."
    )


def _text(data: bytes) -> str:
    """Only names can be beyond ASCII, and they are not used, so a wrong code page costs nothing."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return _DECLARATION.sub("", data.decode("utf-16" if wide else "utf-8-sig", "replace"))


def _root(data: bytes) -> str | None:
    found = _ROOT.search(_text(data[:_HEAD_BYTES]))
    return found[1] if found else None


def _track(data: bytes) -> Track:
    from myostride.watch import fit, gpx, tcx  # their libraries take a tenth of a second to load

    if is_fit(data):
        return fit.read(data)
    if (root := _root(data)) is None:
        raise ValueError("it is no FIT, GPX or TCX file" if data else "it is empty")
    text = _text(data)
    if "<!DOCTYPE" in text:  # its entities could swell without bound
        raise ValueError("it has a DOCTYPE, which no watch writes")
    return gpx.read(text) if root == "gpx" else tcx.read(text)
