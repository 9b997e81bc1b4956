/** The runs that this browser keeps. A run is one pod's log, or those of one runner's two legs. */
import { worstOf } from "../draw/levels.js";
import { join, logOf, offset_s } from "../pod/log.js";
import { viewOf } from "../pod/view.js";
import { WATCH } from "../tables.js";
import { readWatch } from "../watch/files.js";
import { isFit } from "../watch/fit.js";
import { withScores } from "../watch/merge.js";
import { NoSharedTimeError, Watch } from "../watch/watch.js";
import { read, within, write } from "./database.js";
import { fileName, reportFile } from "./exports.js";
import { FIGURES_VERSION, figuresOf, unreadFigures } from "./figures.js";
import { aboutOf, grouped, partsOf, runnerOfGroup, whyNotJoin } from "./grouping.js";
import { runnerOf } from "./keys.js";
import { importLog, logParts } from "./log-files.js";
import { amend, entries, marksOf, recordsOf } from "./logs.js";
import { makerOf } from "./pods.js";
import { maxHeartRate, saveMaxHeartRate } from "./settings.js";

/** @import { Log } from "../pod/log.js" */
/** @import { Entry } from "./logs.js" */

const PREFIX = "here-";
export const UNDER_WAY = "This run is still under way. End it first.";

/** @param {string} id of one of the run's logs */
export function runKey(id) {
  return PREFIX + id;
}

/** @param {string} key */
async function groupOf(key) {
  const group = grouped(await entries()).find((logs) => logs.some(({ id }) => runKey(id) === key));
  if (!group) throw new Error("That run is not on this device. It may have been deleted.");
  return group;
}

/** The logs of a run that is to be deleted, split or joined. @param {string} key */
async function endedGroupOf(key) {
  const group = await groupOf(key);
  if (group.some(({ id }) => makerOf(id))) throw new Error(UNDER_WAY);
  return group;
}

/** @param {Entry[]} group @param {(entry: Entry) => Partial<Entry>} change */
function amendAll(group, change) {
  return write(({ logs }) => group.forEach(({ id }) => amend(logs, id, change)));
}

/** @param {Entry[]} group @returns {Promise<Uint8Array<ArrayBuffer> | undefined>} */
async function watchBytes(group) {
  const id = group.find(({ watch }) => watch)?.id;
  return id && (await read("watches", id))[0];
}

/**
 * Whether a pod holds more of the run. One that is under way is whole as far as it has gone.
 * @param {Entry[]} group @param {boolean} behind whether some pod's news is not up to date
 */
function isUnfinished(group, behind = false) {
  return group.some(
    ({ id, unfinished }) => unfinished && (behind || makerOf(id)?.state.link !== "live"),
  );
}

/** @param {Entry[]} group @param {boolean} behind */
async function load(group, behind = false) {
  const logs = /** @type {Log[]} */ (
    await Promise.all(group.map(async ({ id }) => logOf(await recordsOf(id))))
  );
  if (!logs.every(Boolean)) throw new Error("The start of this run's log is damaged.");
  /** @type {Mark[]} */
  const marks = [];
  for (const [i, { id }] of group.entries()) {
    for (const { kind, ms, value } of await marksOf(id)) {
      marks.push({ kind, time_s: ms / 1000 + offset_s(logs[i], logs), value });
    }
  }
  const [choices, bytes] = [group.find((entry) => entry.watch)?.watch, await watchBytes(group)];
  const found = choices && bytes && (await readWatch(new Blob([bytes]), choices.name));
  const watch = found ? new Watch(found.activity, group[0].started_ms, choices) : null;
  const runner = runnerOfGroup(group);
  const view = viewOf(logs, {
    marks,
    runner,
    watch,
    about: aboutOf(group),
    max_heart_rate: maxHeartRate(runner),
    complete: !isUnfinished(group, behind),
  });
  return { view, watch, bytes, logs };
}

/** Reading every run for each list would be slow, so its figures are kept until it changes.
 * @param {Entry[]} group @returns {Promise<RunFigures>} */
async function keptFigures(group) {
  const [{ id, listed }] = group;
  const stamp = [FIGURES_VERSION, ...group.flatMap((log) => [log.id, log.revision ?? 0])].join();
  if (listed?.stamp === stamp) return listed.figures;
  const { view, watch } = await load(group);
  const figures = figuresOf(view, watch);
  await write((stores) =>
    amend(stores.logs, id, ({ revision }) => ({ revision, listed: { stamp, figures } })),
  ).catch(() => {}); // a full device still lists its runs
  return figures;
}

/** A run that cannot be read is listed all the same, and says why when it is opened.
 * @param {Entry[]} group @returns {Promise<RunRow>} */
async function rowOf(group) {
  const [first] = group;
  const figures = await keptFigures(group).catch(() => unreadFigures(first));
  const unfinished = isUnfinished(group);
  return {
    ...figures,
    level: worstOf([figures.level], !unfinished),
    unfinished,
    ...aboutOf(group),
    key: runKey(first.id),
    runner: runnerOfGroup(group),
    added_at: new Date(first.added_ms).toISOString(),
    logs: group.length,
  };
}

/** @param {Entry[]} group */
function length_s(group) {
  const late_s = (/** @type {Entry} */ log) =>
    ((log.started_ms ?? 0) - (group[0].started_ms ?? 0)) / 1000;
  return Math.max(...group.map((log) => Math.max(late_s(log), 0) + log.duration_s));
}

/** @type {Library} */
export const storedRuns = {
  holds: (key) => key.startsWith(PREFIX),

  async list() {
    const rows = [];
    for (const group of grouped(await entries())) rows.push(await rowOf(group));
    return rows;
  },

  async open(key, behind) {
    const group = await groupOf(key);
    const { view, bytes } = await load(group, behind);
    const labels = {
      html: "Report (HTML)",
      log: "Save the log file",
      ...(bytes && isFit(bytes) && { fit: "Your watch's activity with the scores (FIT)" }),
    };
    const exports = Object.entries(labels).map(([format, label]) => {
      return { format, label, file: fileName(view, group[0].id, format) };
    });
    return { key: runKey(group[0].id), runner: view.runner, logs: group.length, view, exports };
  },

  async exported(key, { format, file }, route) {
    const group = await groupOf(key);
    if (format === "log") return new File(await logParts(group), file);
    const { view, watch, bytes, logs } = await load(group);
    if (format === "fit" && watch && bytes)
      return new File(withScores(bytes, join(logs), view, watch), file);
    return reportFile(view, file, route);
  },

  async edit(key, { max_heart_rate, runner, ...about }) {
    const group = await groupOf(key);
    const changes = {
      runner: runner ?? runnerOfGroup(group),
      about: { ...aboutOf(group), ...about },
    };
    await amendAll(group, ({ revision, runner: was, wearer = was }) => ({
      revision,
      wearer,
      ...changes,
    }));
    if (max_heart_rate) saveMaxHeartRate(changes.runner, max_heart_rate);
  },

  async remove(key) {
    const group = await endedGroupOf(key);
    await write(({ logs, frames, marks, watches }) => {
      for (const { id } of group) {
        logs.put({ id, deleted: true });
        frames.delete(within(id));
        marks.delete(within(id));
        watches.delete(id);
      }
    });
  },

  async upload(file) {
    const before = grouped(await entries()).length;
    const id = await importLog(file);
    return { key: runKey(id), added: grouped(await entries()).length > before };
  },

  async addWatch(key, file, together = false, nudge_s = 0) {
    const { bytes, activity } = await readWatch(file, file.name);
    /** @param {Entry[]} run */
    const shared_s = (run) =>
      new Watch(activity, run[0].started_ms, { together, nudge_s }).shared_s(length_s(run));
    const dated = grouped(await entries()).filter(([log]) => log.started_ms && activity.started_ms);
    const during = dated
      .filter((run) => shared_s(run) > 0)
      .sort((a, b) => shared_s(b) - shared_s(a));
    const oneRunner = new Set(during.map(runnerOfGroup)).size === 1; // or it may be the watch of either
    const group = key ? await groupOf(key) : oneRunner && during[0];
    if (!group || shared_s(group) < 0) throw new NoSharedTimeError(file.name);
    await write(({ logs, watches }) => {
      for (const { id } of group) {
        const watch = { name: file.name, together, nudge_s };
        amend(logs, id, () => ({ watch: id === group[0].id ? watch : undefined }));
        watches.delete(id);
      }
      watches.put(bytes, group[0].id);
    });
    return runKey(group[0].id);
  },

  async nudgeWatch(key, nudge_s) {
    const group = await groupOf(key);
    if (!(Math.abs(nudge_s) <= WATCH.max_nudge_s))
      throw new Error(`A nudge is a number of seconds, ${WATCH.max_nudge_s} at most either way.`);
    await amendAll(group, (entry) => ({ watch: entry.watch && { ...entry.watch, nudge_s } }));
  },

  async removeWatch(key) {
    const group = await groupOf(key);
    await write(({ logs, watches }) => {
      for (const { id } of group) {
        amend(logs, id, () => ({ watch: undefined }));
        watches.delete(id);
      }
    });
  },

  async watchFile(key) {
    const group = await groupOf(key);
    const [choices, bytes] = [group.find((entry) => entry.watch)?.watch, await watchBytes(group)];
    return choices && bytes ? { file: new File([bytes], choices.name), ...choices } : null;
  },

  /** Pods that are paired for different runners go back to those, and the rest keep the name. */
  async split(key) {
    const group = await endedGroupOf(key);
    const parts = partsOf(group);
    if (parts.length < 2) throw new Error("This run cannot be split: it is one pod's log.");
    const paired = await Promise.all(parts.map(([{ pod_id }]) => runnerOf(pod_id)));
    const strangers = new Set(paired.filter(Boolean)).size > 1;
    const [runner, about, bytes] = [runnerOfGroup(group), aboutOf(group), await watchBytes(group)];
    const names = paired.map((name) => (strangers && name) || runner);
    const watch = group.find((entry) => entry.watch)?.watch;
    await write(({ logs, watches }) => {
      for (const [i, part] of parts.entries()) {
        const keeps = names[i] === runner || !names.includes(runner);
        const added = keeps ? { about, watch } : { about: undefined, watch: undefined };
        for (const { id } of part) {
          amend(logs, id, () => ({ ...added, runner: names[i], byHand: `apart ${part[0].id}` }));
          if (keeps && bytes) watches.put(bytes, id);
          else watches.delete(id);
        }
      }
    });
  },

  async join(key, otherKey) {
    const [one, other] = [await endedGroupOf(key), await endedGroupOf(otherKey)];
    const cause = whyNotJoin(one, other);
    if (cause) throw new Error(`These runs cannot be joined: ${cause}.`);
    const both = [...one, ...other];
    const changes = { runner: runnerOfGroup(both), about: aboutOf(both) };
    await amendAll(both, () => ({ ...changes, byHand: `with ${one[0].id}` }));
    return key;
  },
};
