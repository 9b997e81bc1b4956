"""A sports watch's FIT, GPX or TCX file, read and lined up with a run."""

from myostride.watch.files import MAX_BYTES, is_fit, read_file, read_watch, unpacked
from myostride.watch.lining_up import (
    NoSharedTimeError,
    add_watch,
    attach,
    check_choices,
    checked_nudge,
)

__all__ = [
    "MAX_BYTES",
    "NoSharedTimeError",
    "add_watch",
    "attach",
    "check_choices",
    "checked_nudge",
    "is_fit",
    "read_file",
    "read_watch",
    "unpacked",
]
