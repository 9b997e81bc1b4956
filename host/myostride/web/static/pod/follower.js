/** One pod by radio: connect, keep its log, fetch its past runs, and connect again when lost. */
import { LIMITS, POD, PROTOCOL } from "../tables.js";
import { admit } from "./admission.js";
import { BrowserLinkError, LinkLostError, PodClient, pause } from "./client.js";
import { Download, StuckError } from "./download.js";
import { judge } from "./fit.js";
import { channelNames, logOf } from "./log.js";
import { describe } from "./naming.js";

/** @import { Transport } from "./client.js" */
/** @import { Keyring, PairRequest } from "./admission.js" */
/** @import { Message, Values } from "./codec.js" */
/**
 * Where records go. A log's id is `logId(pod_id, run)`.
 * @typedef {object} Keeper
 * @property {(id: string) => Promise<Message[]>} records in order
 * @property {(id: string) => Promise<number>} count Infinity if the log was deleted
 * @property {(id: string, log: Log, records: Message[], more: boolean) => Promise<void>} keep
 *   `more` says that the pod holds later records, or is still making them
 * @property {(id: string) => Promise<void>} finish no later record will come
 */
/** @typedef {{ name: string, values: Values, answered: (answer: Message | null) => void }} Wish */

const RECONNECT_MS = 1500;
const FIRST_TRIES = 3; // a first connection often fails on Android
const FRUITLESS_TRIES = 4; // connections that bring nothing more of a past run
const BUTTON_WAIT_MS = 60000;
const FIT_SECONDS = 4;
const NAMES_BYTES = 48;
/** @import { Log } from "./log.js" */

const { OK, BUSY, INVALID, NO_SUCH_RUN } = PROTOCOL.results;
const REFUSALS = {
  [BUSY]: "A run is under way. End it first.",
  [INVALID]: "The pod does not accept those settings.",
};

/** @param {string} pod_id @param {number} run */
export function logId(pod_id, run) {
  return `${pod_id}-${run}`;
}

export class Follower {
  /** @type {PodNow} */
  state;
  /** @type {{ id: string, log: Log, over: boolean } | null} the run that is, or last was, followed live */
  live = null;
  /** @type {Values | null} the pod's, once it has let this device in */
  settings = null;
  /** Whom the pod is paired for. */
  runner = "";
  /** The pairing code, if this visit made the key. */
  code = "";
  /** @type {{ run: number, message: string }[]} runs that stay on the pod, as some is missing */
  lacking = [];
  #connect;
  #keeper;
  #keyring;
  #changed;
  #stopped = false;
  #dated = false; // whether the pod has written the time into its runs
  /** @type {PairRequest | null} */
  #pairing;
  /** @type {PodClient | null} */
  #client = null;
  /** @type {Wish[]} commands that the person asked for */
  #wishes = [];
  /** @type {Map<number, number>} by run: tries at it since a record last came */
  #fruitless = new Map();
  /** @type {Map<number, Message[]>} */
  #health = new Map();
  /** The last status of a run, when it came, and when that run began by this device's clock. */
  #clock = { run: 0, block: 0, heard_ms: 0, began_ms: Infinity };

  /**
   * @param {string} name @param {() => Transport} connect
   * @param {object} parts
   * @param {Keeper} parts.keeper
   * @param {Keyring} parts.keyring
   * @param {(fresh: AlertView[]) => void} parts.changed is given only alerts that have just happened
   * @param {string | null} parts.pairFor a runner, if the pod is to be given a key where it needs one
   */
  constructor(name, connect, { keeper, keyring, changed, pairFor }) {
    this.state = {
      name,
      side: null,
      link: "connecting",
      message: "",
      battery_percent: null,
      warnings: [],
      fit: [],
    };
    this.#connect = connect;
    this.#keeper = keeper;
    this.#keyring = keyring;
    this.#changed = changed;
    this.#pairing =
      pairFor === null
        ? null
        : {
            runner: pairFor,
            until_ms: Date.now() + BUTTON_WAIT_MS,
            waiting: () =>
              this.#show({ link: "button", message: "Hold the pod's button for three seconds." }),
            made: (code) => (this.code = code),
          };
  }

  /** Time into the live run: the pod's own, carried on by this device's while the pod is silent. */
  get time_s() {
    if (!this.live) return 0;
    const { log, over } = this.live;
    const { run, block, heard_ms } = this.#clock;
    if (over || run !== log.start.run) return log.duration_s;
    return Math.max(log.duration_s, block * log.block_s + (Date.now() - heard_ms) / 1000);
  }

  /** Whether the link is up but its news is old, as when the page has slept. */
  get lagging() {
    return this.state.link === "live" && Date.now() - this.#clock.heard_ms > 1000 * LIMITS.fresh_s;
  }

  /** Whether it reached the pod. @param {"StartRun" | "StopRun"} command */
  async tell(command) {
    return Boolean(await this.#ask(command, {}));
  }

  /** Change some of the pod's settings. @param {Values} changes */
  async configure(changes) {
    const settings = { ...this.settings, ...changes };
    const names = settings.names.split(",");
    if (new Set(names).size < names.length || new Blob([settings.names]).size > NAMES_BYTES)
      throw new Error("Give one to three short names that differ, such as GM,GL,VL.");
    await this.#wish("Settings", settings);
    this.#adopt(settings);
  }

  /** Whether any of a run is on this device. None is kept without its start. @param {number} run */
  async isKept(run) {
    const count = await this.#keeper.count(logId(this.state.name, run));
    return count > 0 && count !== Infinity;
  }

  /** Erase a run from the pod, and do without the records that it cannot send. @param {number} run */
  async giveUp(run) {
    await this.#wish("Erase", { run, force: 1 });
    await this.#keeper.finish(logId(this.state.name, run));
    this.#noteLack(run, "");
  }

  stop() {
    this.#stopped = true;
    this.#client?.close();
    this.#client = null; // closing it again would hang up on the device's next follower
    this.#show({ link: "closed", message: "" });
  }

  async run() {
    for (let tries = 1; !this.#stopped; tries++) {
      const client = (this.#client = new PodClient(this.#connect()));
      try {
        await client.open();
        await this.#converse(client);
      } catch (error) {
        if (!this.#stopped) this.#noteFailure(/** @type {Error} */ (error), tries);
      }
      if (this.#client) client.close();
      for (const { answered } of this.#wishes.splice(0)) answered(null);
      if (!this.#stopped) await pause(RECONNECT_MS);
    }
    this.#show({ link: "closed", fit: [] });
  }

  /** @param {Error} error @param {number} tries */
  #noteFailure(error, tries) {
    const asking = this.state.link === "button" && Date.now() < (this.#pairing?.until_ms ?? 0);
    const patient = this.settings || asking || tries < FIRST_TRIES;
    this.#stopped = !(error instanceof LinkLostError && patient);
    this.#health.clear();
    if (this.live?.log.end) this.live.over = true;
    const { message } = error;
    if (this.#stopped) this.#show({ link: "closed", message, fit: [] });
    else if (!this.settings) this.#show(asking ? {} : { link: "connecting", message });
    else if (this.live && !this.live.over) this.#show({ link: "lost", message, fit: [] });
    else
      this.#show({
        link: "away",
        message: error instanceof BrowserLinkError ? message : "",
        fit: [],
      });
  }

  /**
   * Null unless it is answered on the present connection: the next may be hours away.
   * @param {string} name @param {Values} values @returns {Promise<Message | null>}
   */
  async #ask(name, values) {
    if (!["live", "catching up"].includes(this.state.link)) return null;
    return new Promise((answered) => this.#wishes.push({ name, values, answered }));
  }

  /** @param {string} name @param {Values} values */
  async #wish(name, values) {
    const answer = await this.#ask(name, values);
    if (!answer) throw new Error("The pod is not connected.");
    if (answer.result !== OK && answer.result !== NO_SUCH_RUN)
      throw new Error(REFUSALS[answer.result] ?? "The pod could not write to its flash.");
  }

  /** @param {Values} settings */
  #adopt(settings) {
    this.settings = settings;
    this.#health.clear();
    this.#show({ side: [null, "left", "right"][settings.side] ?? null, message: "" });
  }

  /** @param {PodClient} client */
  async #converse(client) {
    const { pod_id, runner } = await admit(client, this.#keyring, this.#pairing);
    [this.state.name, this.runner, this.#pairing] = [pod_id, runner, null];
    this.#clock.began_ms = Infinity;
    this.#dated = (await client.ask("SetClock")).result === OK;
    await client.ask("Watch", { health: 1 });
    this.#adopt(await client.ask("GetSettings"));

    const infos = await client.runs();
    const counts = new Map(infos.map(({ run, records }) => [run, records]));
    this.lacking = this.lacking.filter(({ run }) => counts.has(run));
    const past = await this.#wanted(pod_id, infos);
    let finished = 0;
    for (;;) {
      const run = (client.status?.run !== finished && client.status?.run) || past[0];
      if (!run) await this.#step(client, await client.poll(), "live");
      else if (await this.#follow(client, logId(pod_id, run), run, counts.get(run) ?? 0)) {
        if (run === past[0]) past.shift();
        if (run === client.status?.run) finished = run;
      }
    }
  }

  /**
   * The ended runs to fetch or mark: the one that was live, then the unsynced, then those that
   * another device has synced, each newest first.
   * @param {string} pod_id @param {Message[]} infos
   */
  async #wanted(pod_id, infos) {
    const runs = this.live && !this.live.over ? [this.live.log.start.run] : [];
    for (const info of infos.toReversed().sort((a, b) => a.synced - b.synced)) {
      const id = logId(pod_id, info.run);
      const count = await this.#keeper.count(id);
      if (!info.open && count >= info.records) await this.#keeper.finish(id);
      const wanted = count < info.records || (!info.synced && count !== Infinity);
      if (wanted && !info.open && !runs.includes(info.run)) runs.push(info.run);
    }
    return runs;
  }

  /**
   * Keep one run's records until there are no more to be had, and return true; or give way to a
   * run that starts.
   * @param {PodClient} client @param {string} id @param {number} run @param {number} count
   */
  async #follow(client, id, run, count) {
    const underWay = () => client.status?.run === run;
    const isLive = underWay() || (this.live?.id === id && !this.live.over);
    const held = await this.#keeper.records(id);
    const download = new Download(
      run,
      held.map(({ seq }) => seq),
      count,
    );
    let log = logOf(held);
    const tries = underWay() ? 0 : (this.#fruitless.get(run) ?? 0);
    this.#fruitless.set(run, tries + 1);
    try {
      if (tries >= FRUITLESS_TRIES) throw new StuckError();
      await download.request(client);
      while (!download.closed) {
        if (!isLive && client.status?.run && !underWay()) {
          this.#fruitless.delete(run);
          return false;
        }
        const messages = await client.poll();
        const records = download.take(messages);
        const known = log?.alerts.length ?? 0;
        if (records.length) {
          this.#fruitless.delete(run);
          held.push(...records);
          if (log && records[0].seq > log.lastSeq) for (const record of records) log.add(record);
          else log = logOf(held.sort((a, b) => a.seq - b.seq)); // its start, or a hole filled
          const more = isLive || download.want < download.records;
          if (log) await this.#keeper.keep(id, log, records, more);
        }
        if (download.reachedEnd) await this.#keeper.finish(id);
        if (log && isLive) this.live = { id, log, over: false };
        const link = download.caughtUp ? "live" : "catching up";
        await this.#step(client, messages, link, isLive ? log?.alerts.slice(known) : []);
        await download.mend(client);
      }
    } catch (error) {
      if (!(error instanceof StuckError) || underWay()) throw error;
      download.abandon();
    }
    if (this.live?.id === id) this.live.over = true;
    await this.#conclude(client, id, download, log);
    return true;
  }

  /**
   * Let the pod have the run's room, but only if this device has all that the pod holds of it.
   * @param {PodClient} client @param {string} id @param {Download} download @param {Log | null} log
   */
  async #conclude(client, id, download, log) {
    const { run, want, holes } = download;
    const which = log?.started_ms
      ? `the run of ${new Date(log.started_ms).toLocaleString()}`
      : "a run";
    let lack = "";
    if (holes.length) lack = `The pod did not hand over ${download.describeHoles()} of ${which}.`;
    else if (want && !log) lack = "The pod has a run whose start this app cannot read.";
    else if (log && (await this.#keeper.count(id)) !== Infinity) {
      const answer = this.#dated ? await client.ask("MarkSynced", { run, records: want }) : null;
      const result = answer?.result;
      if (result === OK) this.#fruitless.delete(run);
      else if (result !== NO_SUCH_RUN) lack = `The pod could not confirm that ${which} is whole.`;
    }
    this.#noteLack(run, lack && `${lack} It stays on the pod: connect again to try once more.`);
  }

  /** @param {number} run @param {string} message empty if nothing is lacking */
  #noteLack(run, message) {
    this.lacking = this.lacking.filter((other) => other.run !== run);
    if (message) this.lacking.push({ run, message });
    this.#changed([]);
  }

  /**
   * @param {PodClient} client @param {Message[]} messages
   * @param {string} link @param {AlertView[]} alerts those that came with the messages
   */
  async #step(client, messages, link, alerts = []) {
    const settings = /** @type {Values} */ (this.settings);
    const names = channelNames(settings, settings.names.split(",").length);
    for (const message of messages) {
      if (message.name === "Status") this.#noteStatus(message);
      else if (message.name === "LiveHealth" && message.channel < names.length) {
        const seconds = this.#health.get(message.channel) ?? [];
        this.#health.set(message.channel, [...seconds, message].slice(-FIT_SECONDS));
      }
    }
    const fit = names.flatMap((name, channel) => {
      const seconds = this.#health.get(channel);
      return seconds ? { ...describe(name), ...judge(seconds) } : [];
    });
    // A page that slept is handed old statuses along with old alerts, so only the clock can tell.
    const now_s = (Date.now() - this.#clock.began_ms) / 1000;
    const running = client.status?.run === this.live?.log.start.run;
    const time_s = Math.max(now_s, this.time_s);
    this.#show(
      { link, fit },
      alerts.filter((alert) => running && time_s - alert.time_s < LIMITS.fresh_s),
    );
    for (let wish; (wish = this.#wishes[0]); this.#wishes.shift()) {
      wish.answered(await client.ask(wish.name, wish.values));
    }
  }

  /** @param {Message} status */
  #noteStatus(status) {
    const { run, block, battery_mv } = status;
    const charge = POD.battery.findLast(([mv]) => mv <= battery_mv)?.[1] ?? 0;
    this.state.battery_percent = battery_mv ? charge : null;
    this.state.warnings = Object.keys(POD.warnings).flatMap((key) =>
      status[key] ? POD.warnings[key] : [],
    );
    const log = this.live?.log.start.run === run ? this.live?.log : null;
    const began_ms = log ? Date.now() - 1000 * block * log.block_s : Infinity;
    const earlier_ms = run === this.#clock.run ? this.#clock.began_ms : Infinity;
    this.#clock = { run, block, heard_ms: Date.now(), began_ms: Math.min(began_ms, earlier_ms) };
  }

  /** @param {Partial<PodNow>} news @param {AlertView[]} fresh */
  #show(news, fresh = []) {
    Object.assign(this.state, news);
    if (this.live && this.state.link === "closed") this.live.over = true;
    this.#changed(fresh);
  }
}
