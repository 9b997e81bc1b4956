/** A run as a log file and back: the pods' own frames, then what the runner added. */
import { Decoder, encode, isRecord } from "../pod/codec.js";
import { logId } from "../pod/follower.js";
import { isUsable, logOf } from "../pod/log.js";
import { LIMITS, NAMES, PROTOCOL } from "../tables.js";
import { read, within, write } from "./database.js";
import { aboutOf, runnerOfGroup } from "./grouping.js";
import { addMarks, amend, entryOf, isMark, keep, marksOf, recordsOf } from "./logs.js";
import { maxHeartRate, saveMaxHeartRate } from "./settings.js";

/** @import { Message } from "../pod/codec.js" */
/** @import { Entry } from "./logs.js" */

const LABEL = new RegExp(`.{1,${Math.floor(PROTOCOL.max_body / 5)}}`, "gsu"); // as fits one frame

/** @param {Entry[]} group @returns {Promise<BlobPart[]>} */
export async function logParts(group) {
  const runner = runnerOfGroup(group);
  const { title, notes, rating } = aboutOf(group);
  const parts = [];
  for (const [index, { id }] of group.entries()) {
    const frames = await read("frames", within(id));
    const [{ run }] = new Decoder().feed(frames[0]);
    /** @type {Record<string, string>} */
    const texts = index ? { runner } : { runner, title, notes };
    const labels = Object.entries(texts).flatMap(([kind, text]) =>
      (text.match(LABEL) ?? []).map((piece) => ({ kind: NAMES.labels.indexOf(kind), text: piece })),
    );
    const once = Object.entries(index ? {} : { max_heart_rate: maxHeartRate(runner), rating });
    const marks = [
      ...(await marksOf(id)),
      ...once.flatMap(([kind, value]) => (value ? { kind, ms: 0, value } : [])),
    ];
    parts.push(
      frames,
      labels.map((label) => encode("Label", { ...label, run })),
      marks.map((mark) => encode("Mark", { ...mark, run, kind: NAMES.marks.indexOf(mark.kind) })),
    );
  }
  return parts.flat();
}

/** Keep whatever this file adds, and return the id of its first log. @param {File} file */
export async function importLog(file) {
  const elsewhere =
    "Recordings are analysed on a computer: drop it on the page of `myostride serve`.";
  if (file.size > LIMITS.log_bytes)
    throw new Error(`${file.name} is too large for a pod's log. ${elsewhere}`);
  const messages = new Decoder().feed(new Uint8Array(await file.arrayBuffer()));
  const starts = messages.filter((message) => isUsable(message) && message.seq === 0);
  if (!starts.length)
    throw new Error(`${file.name} is not a pod's log, or its start is damaged. ${elsewhere}`);
  for (const { pod_id, run } of starts)
    await merge(
      logId(pod_id, run),
      messages.filter((message) => message.run === run),
    );
  return logId(starts[0].pod_id, starts[0].run);
}

/** A long text comes as several labels in a row. @param {Message[]} messages @param {string} kind */
function labelled(messages, kind) {
  const isIt = (/** @type {Message | undefined} */ message) =>
    message?.name === "Label" && NAMES.labels[message.kind] === kind;
  const first = messages.findIndex(isIt);
  let text = "";
  for (let at = first; isIt(messages[at]); at++) text += messages[at].text;
  return text.slice(0, LIMITS.characters[kind]);
}

/** What this browser already says of the run stands. @param {string} id @param {Message[]} messages */
async function merge(id, messages) {
  const bySeq = new Map(
    [...messages.filter(isRecord), ...(await recordsOf(id))].map((r) => [r.seq, r]),
  );
  const records = [...bySeq.values()].sort((a, b) => a.seq - b.seq);
  const log = logOf(records);
  if (!log) throw new Error("The start of this log is damaged. Fetch the run from the pod again.");
  await keep(id, log, records, null, labelled(messages, "runner"));

  const marks = messages
    .filter(({ name }) => name === "Mark")
    .map(({ kind, ms, value }) => ({ kind: NAMES.marks[kind], ms, value }));
  await addMarks(
    id,
    marks.filter(({ kind, value }) => isMark(kind, value)),
  );
  /** @param {string} wanted @param {number[]} range */
  const once = (wanted, [low, high]) =>
    marks.find(({ kind, value }) => kind === wanted && value >= low && value <= high)?.value ??
    null;
  await write(({ logs }) =>
    amend(logs, id, ({ about }) => ({
      about: {
        title: about?.title || labelled(messages, "title"),
        notes: about?.notes || labelled(messages, "notes"),
        rating: about?.rating ?? once("rating", LIMITS.rating),
      },
    })),
  );
  const runner = (await entryOf(id))?.runner ?? "";
  const most = once("max_heart_rate", LIMITS.marks.heart_rate);
  if (most && !maxHeartRate(runner)) saveMaxHeartRate(runner, most);
}
