"""Which pods' logs make one run: joining two legs' runs, and splitting them again."""

import sqlite3

from myostride.core.errors import MyostrideError
from myostride.store.logs import run_start_unix_s

MOST_APART_S = 12 * 3600  # between the starts of two runs that are joined by hand

# The phone follows the same rule: tests/join-cases.json holds both to it.
_OTHER_LEG = """
SELECT b.id FROM runs a JOIN logs ours ON ours.run = a.id
JOIN runs b ON b.id != a.id AND (b.activity, b.simulated) = (a.activity, a.simulated)
JOIN logs theirs ON theirs.run = b.id
WHERE a.id = ? AND NOT a.split_by_hand AND NOT b.split_by_hand
    AND ours.side * theirs.side = 2  -- 1 is left, and 2 right
    AND (a.runner IN (b.runner, theirs.wearer) OR b.runner = ours.wearer)
    AND ours.started_unix_s IS NOT NULL AND theirs.started_unix_s IS NOT NULL
    AND a.started_unix_s < b.started_unix_s + b.duration_s
    AND b.started_unix_s < a.started_unix_s + a.duration_s
    AND NOT EXISTS (SELECT 1 FROM logs x JOIN logs y ON x.side = y.side
        WHERE x.run = a.id AND y.run = b.id AND x.pod != y.pod)
ORDER BY abs(a.started_unix_s - b.started_unix_s), b.id
"""
# Of two names, one that somebody chose since beats a pairing, and that beats any other.
_BEST_NAME = """
SELECT runner FROM runs WHERE id IN (:one, :other) AND runner != '' ORDER BY
    runner IN (SELECT wearer FROM logs WHERE run = runs.id),
    runner NOT IN (SELECT runner FROM pods JOIN logs ON pod = pods.id WHERE run = runs.id),
    id != :one
"""
_WATCH = "name, together, nudge_s, outline, arrays, file"


def other_leg(sql: sqlite3.Connection, run_id: int) -> int | None:
    """The same runner's run of the same time, if a pod on the other leg made it.

    Both runs' summaries must be up to date.
    """
    row = sql.execute(_OTHER_LEG, (run_id,)).fetchone()
    return int(row[0]) if row else None


def check_joinable(sql: sqlite3.Connection, one: int, other: int) -> None:
    """By hand, any two pod runs may be joined that can be one outing and lose nothing by it."""
    both = one, other
    for run_id in both:
        if not sql.execute("SELECT 1 FROM logs WHERE run = ?", (run_id,)).fetchone():
            raise MyostrideError(
                f"Run {run_id} is from a recording, and only pods' runs can be joined. "
                "Analyse the files together instead."
            )
    starts = [start for run_id in both if (start := run_start_unix_s(sql, run_id))]
    kinds = sql.execute("SELECT DISTINCT activity, simulated FROM runs WHERE id IN (?, ?)", both)
    watches = sql.execute("SELECT DISTINCT file FROM watches WHERE run IN (?, ?)", both)
    for wrong, cause in (
        (len(kinds.fetchall()) > 1, "they are of different activities, or one is simulated"),
        (len(watches.fetchall()) > 1, "each has its own watch file. Remove one first"),
        (starts and max(starts) - min(starts) > MOST_APART_S, "they began over 12 hours apart"),
    ):
        if wrong:
            raise MyostrideError(f"Runs {one} and {other} cannot be joined: {cause}.")


def join(sql: sqlite3.Connection, one: int, other: int) -> int:
    """Make one run of two, under the lower id, with all that was added to either."""
    kept, gone = both = min(one, other), max(one, other)
    if kept == gone:
        return kept
    starts = {run_id: run_start_unix_s(sql, run_id) for run_id in both}
    first = min((start for start in starts.values() if start), default=0.0)
    marks = [mark for i in both for mark in _marks(sql, i, (starts[i] or first) - first)]
    (runner,) = sql.execute(_BEST_NAME, {"one": one, "other": other}).fetchone() or ("",)
    query = "SELECT title, notes, rating FROM runs WHERE id IN (?, ?) ORDER BY id"
    titles, notes, ratings = zip(*sql.execute(query, both), strict=True)
    sql.execute(
        """UPDATE runs SET runner = ?, title = ?, notes = ?, rating = ?, split_by_hand = 0,
        revision = revision + 1 WHERE id = ?""",
        (runner, _both(titles, " / "), _both(notes, "\n\n"), ratings[0] or ratings[1], kept),
    )
    _set_marks(sql, kept, marks)
    sql.execute("UPDATE OR IGNORE watches SET run = ? WHERE run = ?", both)
    sql.execute("UPDATE logs SET run = ? WHERE run = ?", both)
    sql.execute("DELETE FROM runs WHERE id = ?", (gone,))
    return kept


def split(sql: sqlite3.Connection, run_id: int) -> list[int]:
    """A run for each pod, or for each log if there is one pod. The earliest keeps the id.

    Pods that are paired for different runners go back to those. What the runner added stays with
    the parts that are still that runner's.
    """
    logs = sql.execute(
        """SELECT logs.id, pod, coalesce(pods.runner, '') FROM logs LEFT JOIN pods ON pods.id = pod
        WHERE run = ? ORDER BY started_unix_s IS NULL, started_unix_s, logs.id""",
        (run_id,),
    ).fetchall()
    if len(logs) < 2:
        raise MyostrideError(f"Run {run_id} cannot be split: it is not made of several pod logs.")
    several_pods = len({pod for _, pod, _ in logs}) > 1
    parts: dict[tuple[object, str], list[int]] = {}
    for log_id, pod, paired in logs:
        parts.setdefault((pod if several_pods else log_id, paired), []).append(log_id)
    (runner,) = sql.execute("SELECT runner FROM runs WHERE id = ?", (run_id,)).fetchone()
    strangers = len({paired for _, paired in parts if paired}) > 1
    names = [(strangers and paired) or runner for _, paired in parts]

    began = run_start_unix_s(sql, run_id) or 0.0
    ids = [run_id, *(_copy(sql, run_id) for _ in names[1:])]
    for part_id, log_ids in zip(ids, parts.values(), strict=True):
        sql.executemany("UPDATE logs SET run = ? WHERE id = ?", [(part_id, i) for i in log_ids])
    starts_s = [round((run_start_unix_s(sql, part_id) or began) - began, 3) for part_id in ids]
    marks = _marks(sql, run_id, 0.0)
    for part_id, name, start_s in zip(ids, names, starts_s, strict=True):
        own = [
            (kind, round(time_s - start_s, 3), value)
            for kind, time_s, value in marks
            # One pod's logs follow each other, so a mark belongs to the last that had begun.
            if several_pods or start_s == max((s for s in starts_s if s <= time_s), default=0.0)
        ]
        _set_marks(sql, part_id, own)
        sql.execute(
            "UPDATE runs SET runner = ?, split_by_hand = 1, revision = revision + 1 WHERE id = ?",
            (name, part_id),
        )
        if name != runner and runner in names:
            _set_marks(sql, part_id, [])
            sql.execute("DELETE FROM watches WHERE run = ?", (part_id,))
            sql.execute(
                "UPDATE runs SET title = '', notes = '', rating = NULL WHERE id = ?", (part_id,)
            )
    return ids


def _copy(sql: sqlite3.Connection, run_id: int) -> int:
    columns = "runner, added_unix_s, title, notes, rating"
    sql.execute(f"INSERT INTO runs ({columns}) SELECT {columns} FROM runs WHERE id = ?", (run_id,))
    (new_id,) = sql.execute("SELECT last_insert_rowid()").fetchone()
    sql.execute(
        f"INSERT INTO watches (run, {_WATCH}) SELECT ?, {_WATCH} FROM watches WHERE run = ?",
        (new_id, run_id),
    )
    return int(new_id)


def _both(texts: tuple[str, ...], between: str) -> str:
    return between.join(dict.fromkeys(filter(None, texts)))


def _marks(sql: sqlite3.Connection, run_id: int, later_s: float) -> list[tuple[str, float, float]]:
    rows = sql.execute("SELECT kind, time_s, value FROM marks WHERE run = ?", (run_id,))
    return [(kind, round(time_s + later_s, 3), value) for kind, time_s, value in rows]


def _set_marks(sql: sqlite3.Connection, run_id: int, marks: list[tuple[str, float, float]]) -> None:
    sql.execute("DELETE FROM marks WHERE run = ?", (run_id,))
    sql.executemany("REPLACE INTO marks VALUES (?, ?, ?, ?)", [(run_id, *mark) for mark in marks])
