/** Calf checks in words. It mirrors calf_checks.py. */
import { elapsed } from "../draw/format.js";
import { NAMES, WORDS } from "../tables.js";
import { change, listed, names, say, subject } from "./naming.js";

/** @import { CalfCheck, Channel, Session } from "./log.js" */
/** @typedef {(CalfCheck & { name: string })[]} Hold */

/** One entry for each calf check, with the worst calf's level. @param {Session} session @returns {AlertView[]} */
export function calfChecks(session) {
  return holds(session).map((hold) => ({
    time_s: hold[0].time_s,
    kind: "check",
    channel: names(hold).join(", "),
    level: NAMES.levels.findLast((level) => hold.some((check) => check.level === level)) ?? "fresh",
    message: message(hold),
    pattern: "none",
  }));
}

/** Two pods end the same hold a moment apart. @param {Session} session */
function holds({ channels }) {
  const found = channels.flatMap(({ name, checks }) => checks.map((check) => ({ ...check, name })));
  /** @type {Hold[]} */
  const all = [];
  for (const check of found.sort((a, b) => a.time_s - b.time_s)) {
    const last = all.at(-1);
    if (last && check.time_s - last[0].time_s <= WORDS.rules.same_hold_s) last.push(check);
    else all.push([check]);
  }
  return all;
}

/** @param {Hold} hold @param {string[]} levels */
function compared(hold, ...levels) {
  return names(hold.filter(({ role, level }) => role === "compared" && levels.includes(level)));
}

/** @param {Hold} hold */
function message(hold) {
  const sentences = NAMES.levels
    .filter((level) => compared(hold, level).length)
    .map((level) => say(`check_${level}`, subject(compared(hold, level))));
  return sentences.reverse().join(" ") || say(`check_${hold[0].role}`);
}

/** The numbers of this calf's last check, if that was compared with another. @param {Channel} channel */
export function checkEvidence({ checks }) {
  const [first, last] = [checks.findLast(({ role }) => role !== "compared"), checks.at(-1)];
  if (!first || last?.role !== "compared") return "";
  return say("check_evidence", {
    time: elapsed(last.time_s),
    change: change(last.mnf_percent),
    first: elapsed(first.time_s),
  });
}

/** The first check that showed fatigue, and the last if it showed none. @param {Session} session */
export function checkVerdict(session) {
  const all = holds(session).filter((hold) => compared(hold, ...NAMES.levels).length);
  /** @param {Hold} hold */
  const tired = (hold) => compared(hold, "tiring", "fatigued");
  /** @param {string} phrase @param {Hold} hold @param {string[]} labels */
  const tell = (phrase, hold, labels) =>
    say(phrase, { time: elapsed(hold[0].time_s), muscles: listed(labels) });
  const [failed, last] = [all.find((hold) => tired(hold).length), all.at(-1)];
  return [
    ...(failed ? [tell("check_failed", failed, tired(failed))] : []),
    ...(last && !tired(last).length ? [tell("check_passed", last, compared(last, "fresh"))] : []),
  ];
}
