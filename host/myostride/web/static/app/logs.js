/** The pods' logs that this browser keeps, and what is known of each without reading it. */
import { Decoder } from "../pod/codec.js";
import { LIMITS } from "../tables.js";
import { count, read, within, write } from "./database.js";
import { runnerOf } from "./keys.js";
import { settings } from "./settings.js";

/** @import { Log } from "../pod/log.js" */
/** @import { Message } from "../pod/codec.js" */
/**
 * A log that was deleted keeps only its id, so that the pod is not asked for it again. The first
 * release wrote none of the optional fields.
 * @typedef {object} Entry
 * @property {string} id
 * @property {string} pod_id
 * @property {number} side 0 none, 1 left, 2 right
 * @property {boolean} simulated
 * @property {number | null} started_ms
 * @property {number} duration_s
 * @property {string} activity
 * @property {number} added_ms
 * @property {string} runner
 * @property {boolean} [unfinished] its end is not here, and its pod last said that there was more
 * @property {string} [wearer] the name that it was first filed under
 * @property {string} [byHand] logs with the same word here are one run, and no other joins them
 * @property {About} [about]
 * @property {{ name: string, together: boolean, nudge_s: number }} [watch] its file is in `watches`
 * @property {number} [revision] counts the changes to the log, its marks and this entry
 * @property {{ stamp: string, figures: RunFigures }} [listed] its run, as History last showed it
 * @property {true} [deleted]
 */
/** @typedef {{ kind: string, ms: number, value: number }} StoredMark */

const FRAMES_AT_ONCE = 2000; // and then the page gets a turn

/** @param {string} id @returns {Promise<Entry | undefined>} */
export async function entryOf(id) {
  return (await read("logs", id))[0];
}

/** @returns {Promise<Entry[]>} */
export async function entries() {
  return (await read("logs")).filter((entry) => !entry.deleted);
}

/**
 * Change an entry as it stands inside the transaction, so that a record that arrives meanwhile
 * undoes no edit.
 * @param {IDBObjectStore} logs @param {string} id @param {(entry: Entry) => Partial<Entry>} change
 */
export function amend(logs, id, change) {
  const request = logs.get(id);
  request.onsuccess = () => {
    const entry = request.result;
    if (entry && !entry.deleted)
      logs.put({ ...entry, revision: (entry.revision ?? 0) + 1, ...change(entry) });
  };
}

/** @param {string} id */
export async function recordsOf(id) {
  const decoder = new Decoder();
  /** @type {Message[]} */
  const records = [];
  for (const frame of await read("frames", within(id))) {
    const length = records.push(...decoder.feed(frame));
    if (length % FRAMES_AT_ONCE === 0) await new Promise((resolve) => setTimeout(resolve));
  }
  return records;
}

/**
 * A new log is filed under the runner that its pod is paired for, or else the one that its file
 * has `named`, or else the one in the Runner box.
 * @param {string} id @param {Log} log @param {Message[]} records
 * @param {boolean | null} more whether its pod has later records; null if a file brought these
 */
export async function keep(id, log, records, more, named = "") {
  const { start, started_ms, duration_s, activity } = log;
  const known = await entryOf(id);
  if (known?.deleted && records[0].seq > 0) return; // deleted while it was arriving
  const runner = (await runnerOf(start.pod_id)) || named || settings.runner;
  const { pod_id, side } = start;
  const facts = {
    pod_id,
    side,
    simulated: Boolean(start.simulated),
    started_ms,
    duration_s,
    activity,
    unfinished: !log.end && Boolean(more ?? known?.unfinished),
  };
  await write(({ logs, frames }) => {
    if (known && !known.deleted) amend(logs, id, () => facts);
    else logs.put({ id, runner, wearer: runner, added_ms: Date.now(), ...facts });
    for (const { frame, seq } of records) frames.put(frame, [id, seq]);
  });
}

/** @type {import("../pod/follower.js").Keeper} */
export const keeper = {
  records: recordsOf,
  count: async (id) => ((await entryOf(id))?.deleted ? Infinity : count("frames", within(id))),
  keep,
  async finish(id) {
    if ((await entryOf(id))?.unfinished)
      await write(({ logs }) => amend(logs, id, () => ({ unfinished: false })));
  },
};

/** @param {string} kind @param {number} value */
export function isMark(kind, value) {
  const [low, high] = LIMITS.marks[kind] ?? [];
  return value >= low && value <= high;
}

/** @param {string} id @returns {Promise<StoredMark[]>} */
export function marksOf(id) {
  return read("marks", within(id));
}

/** @param {string} id @param {StoredMark[]} added */
export function addMarks(id, added) {
  return write(({ logs, marks }) => {
    for (const mark of added) marks.put(mark, [id, mark.kind, mark.ms]);
    amend(logs, id, () => ({}));
  });
}
