/** All runs within reach: this browser's, and the computer's where one serves the page. */
import { worstOf } from "../draw/levels.js";
import { HOSTED } from "../tables.js";
import { host } from "./host.js";
import { storedRuns } from "./stored-runs.js";
import { live } from "./live.js";
import { messageOf } from "./ui.js";

export const LIBRARIES = HOSTED ? [host, storedRuns] : [storedRuns];

/** Where a dropped file goes. */
export const [inbox] = LIBRARIES;

/** @param {string} key */
export function libraryOf(key) {
  return LIBRARIES.find((library) => library.holds(key)) ?? storedRuns;
}

/** When a run took place, or failing that when it was stored. @param {RunRow} run */
export function dateOf(run) {
  return new Date(run.started_at ?? run.added_at);
}

/** The start of a run's week. @param {RunRow} run */
export function mondayOf(run) {
  const date = dateOf(run);
  return new Date(date.getFullYear(), date.getMonth(), date.getDate() - ((date.getDay() + 6) % 7));
}

/** Whether more of this run may be on its way from a pod. @param {RunRow} run */
export function isArriving({ key, unfinished = false }) {
  return live.behind && (key === live.now.key || unfinished);
}

/** The runs, newest first, and why some may be missing. */
export async function allRuns() {
  const results = await Promise.allSettled(LIBRARIES.map((library) => library.list()));
  const runs = results
    .flatMap((result) => (result.status === "fulfilled" ? result.value : []))
    .map((run) => (isArriving(run) ? { ...run, level: worstOf([run.level], false) } : run));
  return {
    runs: runs.sort((a, b) => dateOf(b).getTime() - dateOf(a).getTime()),
    problems: results.flatMap((result) =>
      result.status === "rejected" ? messageOf(result.reason) : [],
    ),
  };
}
