/** Reading one run's log from record N: live, back-filling and fetching a past run are all this. */
import { PROTOCOL } from "../tables.js";
import { LinkLostError, RESEND_MS, isStream } from "./client.js";

/** @import { PodClient } from "./client.js" */
/** @import { Message } from "./codec.js" */
/** Records that the pod may hold, and has not handed over. @typedef {{ start: number, stop: number, cause: string }} Hole */

const TRIES = 3; // at a record that the pod fails to send, before going on without it
const STUCK_ASKS = 8; // without a step forward, over at least the time below
const STUCK_MS = 24000;
const WORTH_A_FOLLOW = 16; // records that are stored already: fewer are let go by
const { OK, FAILED, NO_SUCH_RUN } = PROTOCOL.results;

const UNREADABLE = "its flash could not be read";
const DAMAGED = "they are damaged on its flash";
const UNEXPLAINED = "its firmware does not say whether its log was full or could not be read";
const UNSENT = "they never arrived";

/** The pod answers, but the next record never comes. */
export class StuckError extends LinkLostError {
  message = "The pod cannot send the rest of the run.";
}

/**
 * Every number below `want` is held already, has been handed on, is in one of the `holes`, or by
 * the pod's word never reached its flash.
 */
export class Download {
  want = 0;
  /** @type {Hole[]} */
  holes = [];
  caughtUp = false;
  closed = false; // the pod has nothing more of this run, and will not have
  #held;
  #askAgain = false;
  #moved_ms = 0;
  #asking = { times: 0, since_ms: 0 };
  /** @type {Omit<Hole, "start"> | null} */
  #obstacle = null;
  #failures = 0; // since the last record came

  /** @param {number} run @param {number[]} held in order @param {number} records by the pod's count */
  constructor(run, held = [], records = 0) {
    this.run = run;
    this.records = records;
    this.#held = new Set(held);
    this.#advance(0);
  }

  /** Whether the run is over, and nothing is missing from its end. */
  get reachedEnd() {
    return this.closed && this.caughtUp && !this.#lacksEnd;
  }

  get #lacksEnd() {
    return this.holes.some(({ stop }) => stop >= this.records);
  }

  /** Start, or go on after a loss. @param {PodClient} client */
  async request(client) {
    const { result } = await client.ask("Follow", { run: this.run, seq: this.want });
    this.closed = result === NO_SUCH_RUN;
    this.caughtUp = this.#askAgain = false;
    this.#moved_ms = Date.now();
    this.#obstacle = null;
    if (result !== OK && !this.closed) this.#noteReadError();
  }

  /** The records among these that come next, once each and in order. @param {Message[]} messages */
  take(messages) {
    const records = [];
    for (const message of messages) {
      if (message.name === "Reply" && message.result === FAILED) this.#noteReadError();
      if (message.run !== this.run) continue;
      if (message.name === "Status") this.records = message.records;
      if (!isStream(message)) continue;
      this.#moved_ms = Date.now();
      if (message.name === "CaughtUp") {
        this.records = message.records;
        this.caughtUp = message.records <= this.want;
        this.closed = this.caughtUp && !message.open;
        this.#askAgain ||= !this.caughtUp;
        if (this.caughtUp) this.#asking.times = 0;
      } else if (message.seq > this.want) this.#askAgain = true;
      else if (message.name === "Skip") this.#noteSkip(message);
      else if (message.seq === this.want) {
        records.push(message);
        [this.#obstacle, this.#failures] = [null, 0];
        this.#advance(this.want + 1);
      }
    }
    return records;
  }

  /** Ask again if a record was missed, or the last thing sent was lost. @param {PodClient} client */
  async mend(client) {
    const { status } = client;
    const level = this.caughtUp && status?.run === this.run && status.records <= this.want;
    const stalled = !level && Date.now() - this.#moved_ms > RESEND_MS;
    if (this.closed || !(this.#obstacle || this.#askAgain || stalled)) return;
    const asking = this.#asking;
    if (!asking.times++) asking.since_ms = Date.now();
    if (this.#obstacle && ++this.#failures >= TRIES) {
      if (this.want >= this.records && this.#obstacle.cause === UNREADABLE) throw new StuckError();
      this.#leave(this.#obstacle);
    }
    if (asking.times > STUCK_ASKS && Date.now() - asking.since_ms > STUCK_MS)
      throw new StuckError();
    await this.request(client);
  }

  /** Count all that has not come as a hole: one record, if the pod has not said how many. */
  abandon() {
    const cause = this.#obstacle?.cause ?? UNSENT;
    const stop = this.holes.length ? this.records : Math.max(this.records, this.want + 1);
    while (this.want < stop) this.#leave({ stop, cause });
    this.closed = true;
  }

  /** Such as "2 records (they never arrived)". A pod cannot count an end that it cannot read. */
  describeHoles() {
    const count = this.holes.reduce((sum, { start, stop }) => sum + stop - start, 0);
    const least = this.#lacksEnd ? "at least " : "";
    const causes = [...new Set(this.holes.map(({ cause }) => cause))].join(", or ");
    return `${least}${count} record${count > 1 ? "s" : ""} (${causes})`;
  }

  /** @param {Message} skip */
  #noteSkip({ next_seq, cause }) {
    if (cause === PROTOCOL.skips.UNLOGGED) {
      while (this.want < next_seq) this.#advance(this.#nextHeld(next_seq));
    } else if (next_seq > this.want) {
      this.#obstacle = { stop: next_seq, cause: cause === undefined ? UNEXPLAINED : DAMAGED };
    }
  }

  /** How far the bad stretch reaches is unknown, so each leap over it is twice the last. */
  #noteReadError() {
    const leap = 2 ** Math.max(this.#failures + 1 - TRIES, 0);
    this.#obstacle = { stop: Math.min(this.want + leap, this.records), cause: UNREADABLE };
  }

  /** @param {Omit<Hole, "start">} hole */
  #leave({ stop: limit, cause }) {
    const stop = this.#nextHeld(Math.max(limit, this.want + 1));
    this.holes.push({ start: this.want, stop, cause });
    this.records = Math.max(this.records, stop);
    this.#advance(stop);
  }

  /** @param {number} limit */
  #nextHeld(limit) {
    return Math.min([...this.#held].find((seq) => seq > this.want) ?? limit, limit);
  }

  /** @param {number} seq */
  #advance(seq) {
    for (this.want = seq; this.#held.has(this.want);) this.want++;
    this.#askAgain ||= this.want - seq > WORTH_A_FOLLOW;
    this.#asking.times = 0;
  }
}
