// The app's Follower under Node, on a clock that moves only when lockstep_phone.py says so.
// Each line in is what has happened in the last 50 ms; each line out is what the phone did.
import { createHmac } from "node:crypto";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";

const [site, keyHex, pod_id] = process.argv.slice(2);
const { Follower } = await import(pathToFileURL(`${site}/pod/follower.js`));

let now_ms = 1.75e12;
const timers = new Set();
Date.now = () => now_ms;
globalThis.setTimeout = (call, ms) => {
  const timer = { call, due_ms: now_ms + ms };
  timers.add(timer);
  return timer;
};
globalThis.clearTimeout = (timer) => timers.delete(timer);
// The real one answers from another thread, at a time of its own.
crypto.subtle.sign = async (_, key, text) => createHmac("sha256", key).update(text).digest();

const pairing = { pod_id, key: Buffer.from(keyHex, "hex"), runner: "", proved: false };
const keyring = {
  pairingOf: async () => pairing,
  markProved: async () => (pairing.proved = true),
};

let did = { opened: false, wrote: "", kept: [] };
const logs = new Map();
const keeper = {
  records: async (id) => [...(logs.get(id)?.values() ?? [])].sort((a, b) => a.seq - b.seq),
  count: async (id) => logs.get(id)?.size ?? 0,
  async keep(id, _log, records) {
    if (!logs.has(id)) logs.set(id, new Map());
    for (const record of records) logs.get(id).set(record.seq, record);
    did.kept.push(...records.map(({ frame }) => Buffer.from(frame).toString("hex")));
  },
  async finish() {},
};

let line = null;
const connect = () => ({
  async open(receive, lost) {
    line = { receive, lost };
    [did.opened, did.wrote] = [true, ""];
  },
  write: async (bytes) => (did.wrote += Buffer.from(bytes).toString("hex")),
  close: () => (line = null),
});

let follower;
for await (const text of createInterface({ input: process.stdin })) {
  const { packet, call } = JSON.parse(text);
  now_ms += 50;
  if (packet === null) line?.lost();
  else if (packet) line?.receive(Buffer.from(packet, "hex"));
  if (call?.[0] === "connect") {
    follower?.stop();
    follower = new Follower(pod_id, connect, { keeper, keyring, changed() {}, pairFor: null });
    void follower.run();
  } else if (call) void follower[call[0]](...call.slice(1));
  for (const timer of timers) if (timer.due_ms <= now_ms && timers.delete(timer)) timer.call();
  await new Promise(setImmediate);
  const { state, lacking } = follower;
  console.log(JSON.stringify({ ...did, ...state, lacking, connected: Boolean(line) }));
  did = { opened: false, wrote: "", kept: [] };
}
