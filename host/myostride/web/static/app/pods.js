/** The pods that this device follows by its own Bluetooth, and finding them again after a reload. */
import { choosePod, knownPods, podIdOf, podTransport } from "../pod/bluetooth.js";
import { Follower } from "../pod/follower.js";
import * as keyring from "./keys.js";
import { keeper } from "./logs.js";

const MAX_PODS = 2;
const MEMORY = "myostride-pods";
const REMEMBER_MS = 6 * 3600 * 1000; // after the page last had them
const REWRITE_MS = 60 * 1000;

/** @type {Map<string, Follower>} by the browser's id of the device */
export const followers = new Map();
/** @type {Set<string>} the pods of the page before this one, until they are back */
const awaited = new Set();
/** @type {(fresh: AlertView[]) => void} */
let changed = () => {};
let written = { pods: "", at_ms: 0 };

/** @param {typeof changed} listener is given only alerts that have just happened */
export function startPods(listener) {
  changed = listener;
  try {
    const { pods = [], at_ms = 0 } = JSON.parse(localStorage.getItem(MEMORY) ?? "{}");
    if (Date.now() - at_ms < REMEMBER_MS) for (const pod_id of pods) awaited.add(pod_id);
  } catch {
    // Storage is off: there is nothing to come back to.
  }
  if (awaited.size) void comeBack();
}

/** The ids of the pods that were connected before a reload, and need a tap to be again. */
export function awaitedPods() {
  return [...awaited];
}

/** The pod that is making this log now, as far as is known. @param {string} id */
export function makerOf(id) {
  return [...followers.values()].find(({ live }) => live?.id === id && !live.over);
}

/** Let the person choose a pod: any, or that one. @param {unknown} [pod_id] */
export function connectPod(pod_id) {
  return choose(typeof pod_id === "string" ? pod_id : "", null);
}

/** Let the person choose a pod, and give it a key once its button is held. @param {string} runner */
export function pairPod(runner) {
  return choose("", runner);
}

export function disconnectPods() {
  awaited.clear();
  for (const pod of followers.values()) pod.stop();
  followers.clear();
  notice([]);
}

/** Without a tap, where the browser lets a page keep its devices. */
async function comeBack() {
  const devices = (await knownPods()).filter((device) => awaited.has(podIdOf(device)));
  await Promise.all(
    devices.map(async (device) => {
      const pod = follow(device, null);
      await pod.run();
      if (!pod.settings && followers.get(device.id) === pod) followers.delete(device.id);
      changed([]);
    }),
  );
}

/** @param {string} pod_id @param {string | null} pairFor */
async function choose(pod_id, pairFor) {
  for (const [id, pod] of followers) if (pod.state.link === "closed") followers.delete(id);
  const others = () => [...followers.values()].filter(({ state }) => state.name !== pod_id);
  if (others().length >= MAX_PODS)
    throw new Error("Two pods are connected already: one for each leg.");
  const device = await choosePod(pod_id);
  const already = device && followers.get(device.id);
  if (!device || already?.settings) return changed([]);
  pod_id = podIdOf(device);
  const runner = pairFor || (await keyring.runnerOf(pod_id));
  for (const { state } of others()) {
    const theirs = await keyring.runnerOf(state.name);
    if (runner && theirs && runner !== theirs)
      throw new Error(
        `That pod is ${runner}'s, and the connected one is ${theirs}'s. Disconnect it first.`,
      );
  }
  already?.stop();
  void follow(device, pairFor).run();
}

/** @param {BluetoothDevice} device @param {string | null} pairFor */
function follow(device, pairFor) {
  const connect = () => podTransport(device);
  const pod = new Follower(podIdOf(device), connect, { keeper, keyring, changed: notice, pairFor });
  followers.set(device.id, pod);
  changed([]);
  return pod;
}

/** @param {AlertView[]} fresh */
function notice(fresh) {
  const admitted = [...followers.values()].filter(({ settings }) => settings);
  for (const { state } of admitted) awaited.delete(state.name);
  const worn = admitted.filter(({ state, live }) => state.link !== "closed" && !live?.over);
  remember([...awaited, ...worn.map(({ state }) => state.name)]);
  changed(fresh);
}

/** @param {string[]} pods */
function remember(pods) {
  if (written.pods === pods.join() && Date.now() - written.at_ms < REWRITE_MS) return;
  written = { pods: pods.join(), at_ms: Date.now() };
  try {
    localStorage.setItem(MEMORY, JSON.stringify({ pods, at_ms: written.at_ms }));
  } catch {
    // As above.
  }
}
