/** Muscles and changes, as a runner would say them. It mirrors naming.py. */
import { capital, listed as joined } from "../draw/format.js";
import { NAMES, WORDS } from "../tables.js";

const MOST_NAMED = 4;

/** @param {string} template @param {Record<string, string | number>} values */
export function fill(template, values = {}) {
  return template.replace(/\{(\w+)\}/g, (_, key) => String(values[key]));
}

/** @param {string} key @param {Record<string, string | number>} [values] */
export function say(key, values) {
  return fill(WORDS.phrases[key], values);
}

/** Halves go to the even number, as on the host. @param {number} value */
export function round(value) {
  return Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

/** The muscle and side that a pod's channel name, such as "GM_L", stands for. @param {string} name */
export function describe(name) {
  const [, code = "", letter] = /^([A-Z]+)(?:_([LR]))?$/.exec(name) ?? [];
  const [anatomy, plain] = NAMES.muscles[code] ?? [];
  if (!plain) return { name, label: name, anatomy: null, muscle: null, side: null };
  const side = letter ? (letter === "L" ? "left" : "right") : null;
  return { name, label: side ? `${side} ${plain}` : plain, anatomy, muscle: code, side };
}

/** @param {{ name: string }[]} channels */
export function names(channels) {
  return channels.map(({ name }) => name);
}

/** Several muscles in one phrase. One that is there on both legs is named once. @param {string[]} labels */
export function listed(labels) {
  const all = labels.map(describe);
  let names = all.flatMap(({ name, label, muscle, side }, i) => {
    if (!muscle) return name;
    if (!side) return `${label} (${name})`;
    const other = all.findIndex(
      (each) => each.muscle === muscle && each.side && each.side !== side,
    );
    return other < 0 ? label : other > i ? NAMES.muscles[muscle][2] : [];
  });
  if (names.length > MOST_NAMED) {
    names = [...names.slice(0, MOST_NAMED - 1), `${names.length - MOST_NAMED + 1} more`];
  }
  return joined(names);
}

/** Such as "up 9%" or "unchanged". @param {number} value */
export function change(value) {
  const percent = round(Math.abs(value));
  return say(!percent ? "same" : value > 0 ? "up" : "down", { percent });
}

/** What a template needs to start a sentence with these muscles. @param {string[]} labels */
export function subject(labels) {
  const [text, one] = [listed(labels), labels.length === 1];
  const muscles = describe(labels[0]).muscle ? capital(text) : text;
  return { muscles, is: one ? "is" : "are", was: one ? "was" : "were" };
}
