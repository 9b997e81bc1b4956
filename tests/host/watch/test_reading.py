import gzip
import io
import random
import re
import zipfile
from contextlib import suppress

import numpy as np
import pytest

from myostride.core.errors import MyostrideError
from myostride.core.watch import UNITS_M
from myostride.watch import MAX_BYTES, read_watch, track
from tests.host.watch.activities import NOON, fit, gpx, seal, tcx


def zipped(*contents):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"{number}_ACTIVITY.fit", content)
    return packed.getvalue()


SAME_OUTING = {
    "fit": fit,
    "multisport fit": lambda: fit(multisport=True),
    "chained and padded fit": lambda: fit(chained=True) + bytes(30),
    "zipped fit": lambda: zipped(fit()),
    "gpx": gpx,
    "gpx of one segment": lambda: gpx(segments=False),
    "gzipped gpx": lambda: gzip.compress(gpx()),
    "gpx in UTF-16": lambda: gpx().decode().encode("utf-16"),
    "gpx in Latin-1": lambda: gpx().decode().encode("latin-1"),
    "gpx in local time": lambda: gpx(NOON.replace(hour=NOON.hour + 2)).replace(b"Z<", b"+02:00<"),
    "tcx": tcx,
    "tcx after spaces": lambda: b"          " + tcx(),
    "tcx of a treadmill": lambda: tcx(gps=False),
    "multisport tcx": lambda: tcx(multisport=True),
}


@pytest.mark.parametrize("kind", SAME_OUTING)
def test_every_kind_of_file_tells_of_the_same_outing(kind):
    watch = read_watch(SAME_OUTING[kind](), "outing")
    assert (watch.started_at, watch.pauses, watch.moving_s) == (NOON, ((300, 400),), 600)
    assert (watch.distance_m, watch.ascent_m) == pytest.approx((2400, 40), abs=0.5)
    far_m = [watch.distance_at(second) for second in (101, 350, 500)]
    assert far_m == pytest.approx([404, 1200, 1600], abs=0.5)
    assert [watch.terrain_at(s) for s in (5, 200, 290, 600)] == [None, "level", "climb", "level"]
    assert watch.grade_at(290) == pytest.approx(8, abs=0.3)
    assert watch.pace_between(200, 500) == pytest.approx(250, abs=0.5)
    assert watch.pace_at(350) is watch.distance_at(800) is None
    splits = [(s.distance_m, s.moving_s, s.rise_m, s.heart_rate_bpm) for s in watch.splits()]
    expected = [(1000, 250, 0, 132), (1000, 250, 40, 157), (400, 100, 0, 174.6)]
    assert np.array(splits) == pytest.approx(np.array(expected), abs=0.5)
    assert [round(split.distance_m) for split in watch.splits(UNITS_M["mi"])] == [1609, 791]


@pytest.mark.parametrize(
    ("name", "moving_s", "distance_m", "ascent_m", "dated"),
    [
        ("hilly", 2625, 4835, 168, True),
        ("developer_fields", 3424, 6754, 75, True),
        ("one_minute", 57, 158, 2, True),
        ("no_calendar", 3773, 10_249, None, False),
    ],
)
def test_real_watches_agree_with_their_own_summaries(
    recordings, name, moving_s, distance_m, ascent_m, dated
):
    watch = read_watch((recordings / "watch" / f"{name}.fit").read_bytes(), name)
    found = watch.moving_s, watch.distance_m, watch.ascent_m
    assert found == pytest.approx((moving_s, distance_m, ascent_m), abs=0.5)
    assert bool(watch.started_at) == dated
    assert sum(split.distance_m for split in watch.splits()) == pytest.approx(distance_m, abs=1)
    assert sum(split.moving_s for split in watch.splits()) == pytest.approx(moving_s, abs=10)


def test_a_real_route_as_bare_gpx_gives_about_what_the_watch_measured(recordings):
    real = read_watch((recordings / "watch/hilly.fit").read_bytes(), "hilly")
    points = "".join(
        f'<trkpt lat="{lat}" lon="{lon}"><ele>{height_m}</ele><time>2020-01-01T'
        f"00:{second // 60:02.0f}:{second % 60:02.0f}Z</time></trkpt>"
        for second, lat, lon, height_m in zip(
            real.elapsed_s, real.latitude_deg, real.longitude_deg, real.height_m, strict=True
        )
    )
    watch = read_watch(f"<gpx><trk><trkseg>{points}</trkseg></trk></gpx>".encode(), "hilly")
    assert (watch.distance_m, watch.ascent_m) == pytest.approx((4835, 168), rel=0.04)


def test_a_wild_fix_adds_no_distance():
    data = re.sub(rb'lat="50.0001439"', b'lat="12.5"', gpx())
    assert read_watch(data, "a").distance_m == pytest.approx(2400 - 16, abs=0.5)


def test_a_watch_that_measured_only_the_heart_claims_no_distance():
    data = re.sub(rb"<(DistanceMeters|AltitudeMeters)>[^<]*", rb"<\1>NaN", tcx(gps=False))
    watch = read_watch(data, "a")
    assert (watch.distance_m, watch.ascent_m, watch.splits()) == (None, None, [])
    assert watch.distance_at(9) is watch.terrain_at(9) is watch.pace_at(9) is None
    assert watch.heart_rate_bpm[-1] == 180


REFUSED = {
    "it is empty": lambda: b"",
    "no FIT, GPX or TCX": lambda: b"time,GM\n0,1\n",
    "cut off": lambda: fit()[:-40],
    "damaged": lambda: gpx()[:-40],
    "or damaged": lambda: tcx()[:-40],
    "no timed records": lambda: re.sub(rb"<time>.*?</time>", b"", gpx()),
    "more than 7 days": lambda: gpx().replace(b"2025", b"2024", 1),
    "DOCTYPE": lambda: b'<!DOCTYPE gpx [<!ENTITY a "b">]><gpx version="1.1">&a;</gpx>',
    "over 32 MB": lambda: gzip.compress(bytes(MAX_BYTES + 1), 1),
    "archive of 2": lambda: zipped(fit(), fit()),
    "archive that is cut off": lambda: gzip.compress(gpx())[:-40],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused_with_its_cause(cause):
    with pytest.raises(MyostrideError, match=rf"^Cannot use x\.fit .*{cause}"):
        read_watch(REFUSED[cause](), "x.fit")


def test_too_many_points_are_refused(monkeypatch):
    monkeypatch.setattr(track, "MAX_POINTS", 100)
    with pytest.raises(MyostrideError, match="over 100 points"):
        read_watch(tcx(), "a")


def test_garbled_files_are_read_or_refused_and_never_crash():
    def few(xml, tag):
        return re.sub(rb"(?s)((?:<%s[ >].*?\n){3}).*\n" % tag, rb"\1", xml)

    rng, read = random.Random(0), 0
    samples = (
        (fit()[12:258], seal),
        (few(gpx(), b"trkpt"), bytes),
        (few(tcx(), b"Trackpoint"), bytes),
    )
    for whole, finish in samples:
        for _ in range(100):
            data = bytearray(whole)
            data[rng.randrange(len(data))] = rng.choice([rng.randrange(256), *b"9-e"])
            with suppress(MyostrideError):
                watch = read_watch(finish(bytes(data)), "a")
                read += bool(watch.splits() or watch.grade_at(1) or watch.pace_at(1))
    assert 30 < read < 300
