/** What is happening now: the demo, this device's own pods, or else the computer's. */
import { capital } from "../draw/format.js";
import { Announcer } from "../pod/announcing.js";
import { followStrap } from "../pod/bluetooth.js";
import { nowOf, sessionNow } from "../pod/view.js";
import { HOSTED, WORDS } from "../tables.js";
import { announce, keepAwake } from "./announce.js";
import { DEMO_KEY, demoMarks, replay } from "./demo.js";
import * as host from "./host.js";
import { addMarks, isMark } from "./logs.js";
import { flush, post } from "./outbox.js";
import { awaitedPods, disconnectPods, followers, startPods } from "./pods.js";
import { runKey } from "./stored-runs.js";
import { complain } from "./ui.js";

/** @import { Follower } from "../pod/follower.js" */

const HEART_EVERY_MS = 5000;
const HEART_STALE_MS = 10000;
const DEMO_FRAME_MS = 200;
const BEHIND = ["connecting", "catching up", "lost"];

/** @type {Now} */
const IDLE = {
  key: null,
  active: false,
  simulated: false,
  activity: "run",
  time_s: 0,
  stride_s: null,
  pods: [],
  muscles: [],
  alerts: [],
  announced: [],
};

let fromHost = { now: IDLE, heard_ms: 0 };
let heart = { bpm: /** @type {number | null} */ (null), heard_ms: 0, kept_ms: 0 };
/** A run keeps its announcer after its end, since a new one would say its last news again. */
const announcing = { announcer: new Announcer(), active: false };
let silence = { since_ms: Date.now(), said: false };
/** @type {{ step: Awaited<ReturnType<typeof replay>>, announcer: Announcer, timer: number } | null} */
let demo = null;

/** Sends "change" whenever any of this may have changed. */
export const live = Object.assign(new EventTarget(), {
  now: IDLE,
  direct: false,
  hostLost: false,
  /** Whether a pod may hold some of a run that has not arrived here yet. */
  behind: false,
  /** @type {number | null} */
  heartRate: null,
  /** @type {{ name: string, stop: () => void } | null} */
  strap: null,
});

/** The pods that are in the present run; once it is over, those that were. */
function legs() {
  const heard = [...followers.values()].flatMap((pod) => (pod.live ? { pod, ...pod.live } : []));
  const active = heard.some(({ over }) => !over);
  const latest_ms = Math.max(...heard.map(({ log }) => log.started_ms ?? 0));
  // A pod that has stopped stays in the run, so that its muscles show as not measured.
  const present = heard.filter(
    ({ log, over }) => !over || (log.started_ms ?? Infinity) + 1000 * log.duration_s >= latest_ms,
  );
  return { active, legs: present };
}

/** @param {AlertView[]} fresh @returns {[Now, spoken: AlertView[]]} */
function fromPods(fresh) {
  const { active, legs: present } = legs();
  const pods = [...followers.values()].map((pod) => pod.state);
  if (active && !announcing.active) announcing.announcer = new Announcer();
  announcing.active = active;
  if (!present.length) return [{ ...IDLE, pods }, []];
  const session = sessionNow(present.map(({ log, pod }) => ({ log, time_s: pod.time_s })));
  const simulated = present.some(({ log }) => log.start.simulated);
  const catchingUp =
    pods.some(({ link }) => link === "catching up") ||
    present.some(({ pod }) => pod.lagging) ||
    awaitedPods().length > 0;
  const spoken = announcing.announcer.update(session, fresh, { final: !active, catchingUp });
  return [{ ...nowOf(session), key: runKey(present[0].id), active, simulated, pods }, spoken];
}

/** @param {NonNullable<typeof demo>} playing @returns {[Now, spoken: AlertView[]]} */
function fromDemo({ step, announcer }) {
  const { logs, fresh, over } = step();
  const session = sessionNow(logs.map((log) => ({ log, time_s: log.duration_s })));
  const now = { ...nowOf(session), key: DEMO_KEY, active: !over, simulated: true, pods: [] };
  const spoken = announcer.update(session, fresh, { final: over });
  if (over) stopDemo();
  return [now, spoken];
}

/** @param {AlertView[]} spoken @returns {[Now, spoken: AlertView[]]} */
function fromComputer(spoken) {
  const { now, heard_ms } = fromHost;
  return [
    { ...now, time_s: now.time_s + (now.active ? (Date.now() - heard_ms) / 1000 : 0) },
    spoken,
  ];
}

/** @param {AlertView[]} news a pod's fresh alerts, or what the computer says to speak */
function update(news = []) {
  live.direct = followers.size > 0;
  if (live.direct ? legs().active : fromHost.now.active) stopDemo();
  const [now, spoken] = demo ? fromDemo(demo) : live.direct ? fromPods(news) : fromComputer(news);
  live.now = now;
  live.behind = awaitedPods().length > 0 || now.pods.some(({ link }) => BEHIND.includes(link));
  live.heartRate = Date.now() - heart.heard_ms < HEART_STALE_MS ? heart.bpm : null;
  live.dispatchEvent(new Event("change"));
  keepAwake(now.active || (!now.key && now.pods.some(({ link }) => link === "live")));
  announce([...spoken, ...cutOff(now)]);
}

/** With every pod out of reach, no other muscle can show the loss, and a dead pod cannot buzz.
 * @param {Now} now */
function cutOff({ active, pods }) {
  const lost = active && pods.length > 0 && pods.every(({ link }) => link === "lost");
  if (!lost) silence = { since_ms: Date.now(), said: false };
  if (!lost || silence.said || Date.now() - silence.since_ms < 1000 * WORDS.rules.lost_run_s)
    return [];
  silence.said = true;
  const message = "The link is lost, so your muscles are not measured here: check the pod.";
  return [{ kind: "coverage", level: "not measured", message }];
}

export function start() {
  setInterval(update, 1000);
  startPods(update);
  if (!HOSTED) return;
  void host.listen((now, spoken) => {
    live.hostLost = !now;
    if (now) {
      fromHost = { now, heard_ms: Date.now() };
      flush().catch(complain);
    }
    update(live.direct ? [] : spoken);
  });
}

export async function startDemo() {
  if (live.now.active) throw new Error("A run is under way. Try the demo after it.");
  demo = {
    step: await replay(),
    announcer: new Announcer(),
    timer: setInterval(update, DEMO_FRAME_MS),
  };
  update();
}

function stopDemo() {
  if (!demo) return;
  clearInterval(demo.timer);
  demo = null;
}

export async function disconnect() {
  if (live.direct || awaitedPods().length) disconnectPods();
  else await host.stopFollowing();
  update();
}

/** Tell every pod, and return those that it did not reach. @param {"StartRun" | "StopRun"} command */
async function tellPods(command) {
  const pods = [...followers.values()].filter(({ state }) => state.link !== "closed");
  const reached = await Promise.all(pods.map((pod) => pod.tell(command)));
  return pods.filter((_, i) => !reached[i]);
}

/** @param {Follower[]} pods @param {(pod: Follower) => string} outcome */
function reportUnreached(pods, outcome) {
  const sentences = pods.map((pod) => {
    const { side, name } = pod.state;
    return `${capital(`${side ?? ""} pod ${name}`.trim())} was not reached. ${outcome(pod)}`;
  });
  if (sentences.length) throw new Error(sentences.join(" "));
}

export async function startRun() {
  if (!live.direct) return host.startRun();
  reportUnreached(await tellPods("StartRun"), ({ settings }) =>
    settings?.auto ? "If it is on, it starts when you set off." : "It has not started.",
  );
}

/** A pod that is out of reach is given up, and ends its run by itself. */
export async function endRun() {
  if (demo) {
    stopDemo();
    location.hash = `after/${DEMO_KEY}`;
    return update();
  }
  if (!live.direct) return host.endRun();
  const unreached = await tellPods("StopRun");
  for (const pod of unreached) if (pod.state.link === "lost") pod.stop();
  reportUnreached(unreached, () => "It ends its run by itself once you rest.");
}

/**
 * Record a Borg rating or a heart rate at this moment of the run.
 * @param {string} kind @param {number} value
 * @returns {Promise<boolean>} false if it has to wait here for the computer
 */
export async function mark(kind, value) {
  const { key, active, time_s } = live.now;
  if (!key || !active) throw new Error("No run is under way.");
  if (demo) demoMarks.push({ kind, time_s, value });
  else if (!live.direct) return post(key, { kind, time_s, value });
  else {
    const [{ id, pod }] = legs().legs.filter(({ over }) => !over);
    await addMarks(id, [{ kind, ms: Math.round(1000 * pod.time_s), value }]);
  }
  return true;
}

export async function toggleStrap() {
  if (live.strap) {
    live.strap.stop();
    live.strap = null;
    heart.bpm = null;
  } else live.strap = await followStrap(beat);
  update();
}

/** @param {number | null} reading */
function beat(reading) {
  const bpm = reading !== null && isMark("heart_rate", reading) ? reading : null;
  heart = { ...heart, bpm, heard_ms: Date.now() };
  if (bpm && live.now.active && heart.heard_ms - heart.kept_ms >= HEART_EVERY_MS) {
    heart.kept_ms = heart.heard_ms;
    mark("heart_rate", bpm).catch(complain);
  }
  update();
}
