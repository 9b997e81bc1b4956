/** The computer that serves this page, if one does: its stored runs and its live pods. */
import { LIMITS, WATCH } from "../tables.js";
import { NoSharedTimeError } from "../watch/watch.js";

const PREFIX = "host-";
const RETRY_MS = 2000;
const NO_ANSWER = 204; // from sw.js
const NOT_LET_IN = [401, 403];
const CONFLICT = 409;
const SERVER_FAULT = 500; // and above
const MARK_TIMEOUT_MS = 5000;

/** The fault is not in the request, so the same one may succeed later. */
export class NotNowError extends Error {}

class UnreachableError extends NotNowError {
  message = "Cannot reach the computer. Check that `myostride serve` is running there.";
}

/** @param {number} id */
export function runKey(id) {
  return PREFIX + id;
}

/** @param {string} key */
function runPath(key) {
  return `runs/${encodeURIComponent(key.slice(PREFIX.length))}`;
}

/** @param {string} path @param {string} method @param {object} [body] a file, or what goes as JSON
 * @param {AbortSignal} [signal] */
async function request(path, method = "GET", body, signal) {
  const response = await fetch(`api/${path}`, {
    method,
    signal,
    body: body instanceof Blob ? body : body && JSON.stringify(body),
  }).catch((cause) => {
    throw new UnreachableError("", { cause });
  });
  if (response.status === NO_ANSWER) throw new UnreachableError();
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({}));
  if (response.status === CONFLICT) throw new NoSharedTimeError(error);
  const passing = NOT_LET_IN.includes(response.status) || response.status >= SERVER_FAULT;
  throw new (passing ? NotNowError : Error)(
    error ?? `The computer answered with error ${response.status}. See its terminal.`,
  );
}

/** @param {Parameters<typeof request>} parts */
async function call(...parts) {
  return (await request(...parts)).json();
}

/** @type {Library} */
export const host = {
  holds: (key) => key.startsWith(PREFIX),
  list: async () =>
    (await call("runs")).map((/** @type {any} */ row) => ({ ...row, key: runKey(row.id) })),
  open: async (key) => ({ ...(await call(runPath(key))), key }),
  async exported(key, { format, file }, route) {
    const response = await request(`${runPath(key)}/export/${format}${route ? "?route=1" : ""}`);
    return new File([await response.blob()], file);
  },
  edit: (key, changes) => call(runPath(key), "PATCH", changes),
  remove: (key) => call(runPath(key), "DELETE"),
  async upload(file, options) {
    if (file.size > LIMITS.upload_bytes) {
      throw new Error(
        `${file.name} is over ${LIMITS.upload_bytes / 1e9} GB, the most that this page takes. Use \`myostride analyze\` on it.`,
      );
    }
    const query = new URLSearchParams({ ...options, name: file.name });
    const { ids, added } = await call(`runs?${query}`, "POST", file);
    return { key: runKey(ids[0]), added };
  },
  async addWatch(key, file, together = false, nudge_s = 0) {
    if (file.size > WATCH.max_bytes)
      throw new Error(
        `${file.name} is over ${WATCH.max_bytes / 1e6} MB: too large for a watch's file.`,
      );
    const query = new URLSearchParams({
      name: file.name,
      nudge_s: String(nudge_s),
      ...(together && { together: "1" }),
    });
    return runKey((await call(`${key ? `${runPath(key)}/` : ""}watch?${query}`, "PUT", file)).id);
  },
  nudgeWatch: (key, nudge_s) => call(`${runPath(key)}/watch`, "PATCH", { nudge_s }),
  removeWatch: (key) => call(`${runPath(key)}/watch`, "DELETE"),
  split: (key) => call(`${runPath(key)}/split`, "POST"),
  async join(key, other) {
    const body = { id: Number(other.slice(PREFIX.length)) };
    return runKey((await call(`${runPath(key)}/join`, "POST", body)).id);
  },
};

/** @param {string} key @param {Mark[]} marks */
export function addMarks(key, marks) {
  return call(`${runPath(key)}/marks`, "POST", { marks }, AbortSignal.timeout(MARK_TIMEOUT_MS));
}

/** @returns {Promise<{ targets: { target: string, label: string }[], watch: { url: string, qr: string } | null }>} */
export function offers() {
  return call("offers");
}

/** @param {string[]} targets @param {string} runner */
export function follow(targets, runner) {
  return call("live", "POST", { targets, runner });
}

export function startRun() {
  return call("live/start", "POST");
}

export function endRun() {
  return call("live/end", "POST");
}

export function stopFollowing() {
  return call("live", "DELETE");
}

/**
 * Hear of every change. `receive` is given null while the computer is out of reach, and only the
 * alerts that have just happened: a page that slept wakes to a queue of old messages.
 * @param {(now: Now | null, spoken: AlertView[]) => void} receive
 */
export async function listen(receive) {
  function lost() {
    receive(null, []);
    setTimeout(() => listen(receive), RETRY_MS);
  }
  if (!(await call("ping").catch(() => null))) return lost();
  const source = new EventSource("api/events");
  let lead_ms = Infinity; // of this clock over the computer's
  source.onmessage = ({ data }) => {
    const { now, spoken, sent_ms } = JSON.parse(data);
    lead_ms = Math.min(lead_ms, Date.now() - sent_ms);
    const late_s = (Date.now() - lead_ms - sent_ms) / 1000;
    receive(
      { ...now, key: now.run_id && runKey(now.run_id) },
      late_s < LIMITS.fresh_s ? spoken : [],
    );
  };
  source.onerror = () => {
    source.close();
    lost();
  };
}
