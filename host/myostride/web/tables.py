"""The formats, names and wording that the phone needs, taken from the Python that defines them."""

import json

from myostride import watch
from myostride.core import watch as placing
from myostride.core.muscles import recognise
from myostride.core.recording import MAX_HOURS
from myostride.export.fit import APPLICATION
from myostride.export.tables import SCORE_LASTS_S
from myostride.links import electrodes
from myostride.links.live import FRESH_S
from myostride.links.state import battery_percent, warnings_of
from myostride.report import series
from myostride.report.series import Json
from myostride.report.track import DEGREE_M
from myostride.report.view import THRESHOLDS
from myostride.results import announcing, calf_checks, coverage, phrases, words
from myostride.results.balance import UNEVEN_POINTS
from myostride.results.podlog.timeline import ENDINGS
from myostride.store.joining import MOST_APART_S
from myostride.store.runs import MARK_RANGES, MAX_CHARACTERS, RATING_RANGE
from myostride.watch import track
from myostride.watch.lining_up import MAX_NUDGE_S
from myostride.web import feed, uploads
from myostride_shared import config, events, frames, protocol, verdicts
from myostride_shared import messages as m

_RESULTS = "OK LOCKED DENIED INVALID NO_SUCH_RUN BUSY NOT_SYNCED UNKNOWN TOO_NEW FAILED"
_READING = """MAX_POINTS MAX_DAYS FASTEST_M_PER_S PAUSE_S CLIMB_M FIT_EPOCH_UNIX_S FIRST_DATE_UNIX_S
LAST_DATE_UNIX_S EARTH_RADIUS_M RANGES"""
_PLACING = "SLOPE_PERCENT GRADE_SPAN_M PACE_SPAN_S REACH_S SLOWEST_M_PER_S SHORTEST_SPLIT_M"
_TEMPLATES = "FATIGUE SENSOR PHRASES PATTERNS COUNTED NEEDED"
_LEG_MUSCLES = ("GM", "GL", "VL", "VM", "RF", "BF", "ST", "SOL", "TA", "PL", "GMAX", "GMED", "TFL")


def _protocol() -> Json:
    return {
        "version": frames.VERSION,
        "end": frames.END[0],
        "escapes": [(plain[0], escaped[1]) for plain, escaped in frames.ESCAPES],
        "max_body": frames.MAX_BODY,
        "first_command": protocol.FIRST_COMMAND,
        "record": m.Record.FIELDS,
        "messages": {
            kind.__name__: {
                "type": byte,
                "fields": kind.FIELDS,
                "added": kind.ADDED,
                "item": getattr(kind, "ITEM", None),
            }
            for byte, kind in m.BY_TYPE.items()
        },
        "results": {name: getattr(m, name) for name in _RESULTS.split()},
        "skips": {"UNLOGGED": m.UNLOGGED, "DAMAGED": m.DAMAGED},
        "endings": ENDINGS,
        "ble": {
            "service": protocol.BLE_SERVICE,
            "to_pod": protocol.BLE_TO_POD,
            "from_pod": protocol.BLE_FROM_POD,
        },
        "rates_hz": (config.MIN_RATE_HZ, config.MAX_POD_RATE_HZ),
        "band_hz": (config.LOW_HZ, config.HIGH_HZ),
        "blocks_per_second": config.BLOCKS_PER_SECOND,
        "segment": config.Config(1000 * config.MAX_POD_RATE_HZ, 1).segment,
        "one_count_log": events.ONE_COUNT_LOG,
        "log_per_octave": events.LOG_PER_OCTAVE,
    }


def _names() -> Json:
    muscles = filter(None, map(recognise, _LEG_MUSCLES))
    return {
        "activities": config.ACTIVITIES,
        "flags": events.FLAG_NAMES,
        "stride_flags": events.STRIDE_FLAG_NAMES,
        "check_roles": events.CHECK_ROLES,
        "labels": m.LABELS,
        "kinds": verdicts.KINDS,
        "levels": verdicts.LEVELS,
        "patterns": verdicts.PATTERNS,
        "marks": m.MARKS,
        "muscles": {muscle.code: (muscle.name, muscle.plain, muscle.both) for muscle in muscles},
    }


def wording() -> Json:
    """The templates of alerts and evidence, and the limits at which the wording changes."""
    rules = words.RULES | coverage.RULES | announcing.RULES | placing.UNITS_M
    return {
        **{name.lower(): getattr(phrases, name) for name in _TEMPLATES.split()},
        "rules": rules | {"same_hold_s": calf_checks.SAME_HOLD_S},
        "uneven_points": UNEVEN_POINTS,
    }


def _pod() -> Json:
    flags = (name for name, bits, *_ in m.Status.FIELDS if bits == 1)
    return {
        "battery": [(mv, battery_percent(m.Status(battery_mv=mv))) for mv in range(3300, 4201, 10)],
        "warnings": {flag: text for flag in flags for text in warnings_of(m.Status(**{flag: 1}))},
    }


def _limits() -> Json:
    return {
        "points": series.MAX_POINTS,
        "bad_strides": series.BAD_STRIDES,
        "pause_s": series.PAUSE_S,
        "fresh_s": FRESH_S,
        "contrast_db": electrodes.MIN_CONTRAST_DB,
        "recent_strides": feed.RECENT_STRIDES,
        "recent_s": feed.RECENT_S,
        "upload_bytes": uploads.MAX_BYTES,
        "log_bytes": uploads.MAX_LOG_BYTES,
        "log_s": MAX_HOURS * 3600,
        "scores": THRESHOLDS,
        "marks": MARK_RANGES,
        "rating": RATING_RANGE,
        "characters": MAX_CHARACTERS,
        "join_s": MOST_APART_S,
    }


def _watch() -> Json:
    return {
        **{name.lower(): getattr(track, name) for name in _READING.split()},
        **{name.lower(): getattr(placing, name) for name in _PLACING.split()},
        "max_bytes": watch.MAX_BYTES,
        "max_nudge_s": MAX_NUDGE_S,
        "units_m": placing.UNITS_M,
        "degree_m": DEGREE_M,
        "application": list(APPLICATION),
        "score_lasts_s": SCORE_LASTS_S,
    }


def script(hosted: bool) -> str:
    """The module `tables.js`, as `static/tables.d.ts` declares it."""
    tables = {
        "HOSTED": hosted,
        "PROTOCOL": _protocol(),
        "NAMES": _names(),
        "WORDS": wording(),
        "POD": _pod(),
        "FIT": {
            "quiet_log": electrodes.QUIET_LOG,
            "quiet_contrast_db": electrodes.QUIET_CONTRAST_DB,
            "quiet": electrodes.QUIET,
        },
        "LIMITS": _limits(),
        "WATCH": _watch(),
    }
    return "".join(
        f"export const {name} = {json.dumps(value)};\n" for name, value in tables.items()
    )
