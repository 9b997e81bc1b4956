// Pods that hold the records that a test gives them, behind a stand-in for Web Bluetooth. All of
// the app is real, down to its storage. test_bluetooth.py has the real firmware and adapter.
(async () => {
  const { Decoder, encode } = await import("./pod/codec.js");
  const { PROTOCOL } = await import("./tables.js");
  const { live } = await import("./app/live.js");
  const { connectPod, followers } = await import("./app/pods.js");
  const { OK, UNKNOWN } = PROTOCOL.results;

  class ScriptedPod extends EventTarget {
    heard = [];
    inRange = true;
    dropsAt = null; // the record before which it goes out of range
    damaged = null; // the record that it cannot read
    runs = new Map();
    #open = 0;
    #decoder = new Decoder();

    constructor(id) {
      super();
      Object.assign(this, { id, name: `myostride-${id}`, gatt: this });
    }

    hold(hex, { open = false, synced = false } = {}) {
      const records = new Decoder().feed(Uint8Array.fromHex(hex));
      this.runs.set(records[0].run, { records, synced });
      this.#open = open ? records[0].run : 0;
      this.report();
    }

    /** Gives the app a turn, as a pod's status does each second. */
    report() {
      const records = this.runs.get(this.#open)?.records.length;
      this.#say("Status", { run: this.#open, records });
    }

    leave() {
      this.inRange = false;
      this.dispatchEvent(new Event("gattserverdisconnected"));
    }

    async connect() {
      if (!this.inRange) throw new DOMException("Out of range", "NetworkError");
      return this;
    }
    disconnect() {}
    getPrimaryService = async () => this;
    getCharacteristic = async () => this;
    async startNotifications() {}

    async writeValueWithResponse(bytes) {
      for (const command of this.#decoder.feed(bytes)) {
        if (command.name === "Ack" || !this.inRange) continue;
        this.heard.push(command.name);
        this.#obey(command);
        this.report();
      }
    }

    #obey({ name, tag, run, seq }) {
      if (name === "Hello") return this.#say("Identity", { tag, paired: 1, pod_id: this.id });
      if (name === "GetSettings") return this.#say("Settings", { tag, names: "GM,VL", auto: 1 });
      if (name === "ListRuns") {
        for (const [run, { records, synced }] of this.runs) {
          const open = Number(run === this.#open);
          this.#say("RunInfo", { tag, run, records: records.length, synced: +synced, open });
        }
      }
      this.#say("Reply", {
        tag,
        result: name === "Challenge" ? UNKNOWN : OK,
        count: this.runs.size,
      });
      if (name === "Follow") this.#stream(run, seq);
      if (name === "Erase") this.runs.delete(run);
      if (name === "MarkSynced") this.runs.get(run).synced = true;
      if (name === "StopRun" && this.#open) this.#end(this.#open);
    }

    #end(run) {
      const { records } = this.runs.get(run);
      const seq = records.length;
      records.push({ seq, frame: encode("RunEnd", { run, seq, frames: 60 * 1500 }) });
      this.#open = 0;
      this.#stream(run, seq);
    }

    #stream(run, from) {
      const { records } = this.runs.get(run);
      for (const { seq, frame } of records.slice(from)) {
        if (seq === this.dropsAt) return this.leave();
        if (seq !== this.damaged) this.#notify(frame);
        else this.#say("Skip", { run, seq, next_seq: seq + 1, cause: PROTOCOL.skips.DAMAGED });
      }
      this.#say("CaughtUp", { run, records: records.length, open: Number(run === this.#open) });
    }

    #say(name, values) {
      this.#notify(encode(name, values));
    }

    #notify(frame) {
      this.value = new DataView(Uint8Array.from(frame).buffer);
      if (this.inRange) this.dispatchEvent(new Event("characteristicvaluechanged"));
    }
  }

  Object.assign(window, { ScriptedPod, live, followers, pods: {}, spoken: [] });
  speechSynthesis.speak = ({ text }) => window.spoken.push(text);
  navigator.bluetooth.getAvailability = async () => true;
  window.connect = (pod) => {
    navigator.bluetooth.requestDevice = async () => pod;
    return connectPod(pod.id);
  };
})();
