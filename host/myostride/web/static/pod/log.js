/** A pod's records in seconds, hertz and millivolts. It judges nothing: the verdicts are the pod's. */
import { LIMITS, NAMES, PROTOCOL } from "../tables.js";
import { fatigueMessage, sensorMessage } from "./words.js";

/** @import { Message, Values } from "./codec.js" */
/** @typedef {Features & Span} Stride */
/** @typedef {Record<"warming_percent" | "effort_percent" | "electrode_percent", number>} Attribution */
/** @typedef {Record<Feature, number> & Attribution & { time_s: number, score: number, level: Level, pattern: string }} TrendPoint */
/** @typedef {Record<Feature | "time_s" | "seconds" | "score" | "mnf_percent" | "rms_percent", number> & { role: string, level: Level }} CalfCheck */
/**
 * @typedef {object} Channel
 * @property {string} name
 * @property {string} unit
 * @property {Stride[]} strides
 * @property {TrendPoint[]} trend
 * @property {CalfCheck[]} checks
 * @property {number[] | null} baseline_s
 * @property {{ strides: number, burst: number[], noise: number[] }[]} spectra
 * @property {number[]} freq_hz
 * @property {string[]} flags what was wrong with the signal for much of the run
 */
/** @typedef {{ activity: string, duration_s: number, channels: Channel[], alerts: AlertView[] }} Session */

const LASTING_SHARE = 0.25;

/** @param {number} flags */
export function flagNames(flags, names = NAMES.flags) {
  return names.filter((_, bit) => (flags >> bit) & 1);
}

/** Such as "GM_L". @param {Values} source a RunStart or Settings @param {number} count */
export function channelNames({ names, side }, count) {
  const given = /** @type {string[]} */ (names.split(","));
  const whole = given.length === count && given.every(Boolean);
  const suffix = ["", "_L", "_R"][side] ?? "";
  return Array.from({ length: count }, (_, i) => (whole ? given[i] : `ch${i + 1}`) + suffix);
}

/** Whether the rest of a run can be understood from this first record. @param {Message} start */
export function isUsable({ name, channels, rate_mhz, activity, side }) {
  const [low_hz, high_hz] = PROTOCOL.rates_hz;
  const known = activity < NAMES.activities.length && side < 3;
  return (
    name === "RunStart" &&
    channels > 0 &&
    known &&
    rate_mhz >= low_hz * 1e3 &&
    rate_mhz <= high_hz * 1e3
  );
}

/** One run as one pod saw it. Give it the records in order. */
export class Log {
  /** @type {AlertView[]} */
  alerts = [];
  /** @type {number | null} */
  started_ms = null;
  /** @type {Message | null} */
  end = null;
  duration_s = 0;
  missed_s = 0;
  records = 1;
  lastSeq = 0;

  /** @param {Message} start */
  constructor(start) {
    this.start = start;
    this.activity = NAMES.activities[start.activity];
    this.rate_hz = start.rate_mhz / 1000;
    this.block_s = Math.round(this.rate_hz / PROTOCOL.blocks_per_second) / this.rate_hz;
    this.scale = start.nv_per_count / 1e6 || 1;
    this.bin_hz = this.rate_hz / PROTOCOL.segment;
    const [first, last] = PROTOCOL.band_hz.map((hz) => hz / this.bin_hz);
    const bins = Math.floor(last) - Math.ceil(first) + 1;
    /** @type {Channel[]} */
    this.channels = channelNames(start, start.channels).map((name) => ({
      name,
      unit: start.nv_per_count ? "mV" : "counts",
      strides: [],
      trend: [],
      checks: [],
      baseline_s: null,
      spectra: [],
      freq_hz: Array.from({ length: bins }, (_, i) => (Math.ceil(first) + i) * this.bin_hz),
      flags: [],
    }));
    /** @type {Values[][]} A log holds them in batches, ahead of their trends. */
    this.attributions = this.channels.map(() => []);
    this.health = this.channels.map(() => ({ seconds: 0, flagged: NAMES.flags.map(() => 0) }));
  }

  /** @param {Message} record */
  add(record) {
    if (record.seq <= this.lastSeq) return;
    this.lastSeq = record.seq;
    this.records++;
    if (record.name === "RunEnd" && record.frames / this.rate_hz <= LIMITS.log_s) {
      this.end = record;
      this.duration_s = record.frames / this.rate_hz;
    } else if (record.name === "Anchor" && record.unix_s < 2 ** 33) {
      this.started_ms ??= record.unix_s * 1000 + record.ms;
    } else if (record.name === "Gap") {
      this.missed_s += (record.end_block - record.start_block) * this.block_s;
    }
    for (const item of record.items) {
      const block = item.block ?? item.end_block ?? record.base_block + item.start_block;
      if (item.channel < this.channels.length && block * this.block_s <= LIMITS.log_s) {
        this.#addItem(record, item, this.channels[item.channel]);
      }
    }
  }

  /** @param {Message} record @param {Values} item @param {Channel} channel */
  #addItem({ name, base_block }, item, channel) {
    if (name === "Strides") {
      channel.strides.push({
        start_s: (base_block + item.start_block) * this.block_s,
        end_s: this.#reach(base_block + item.start_block + item.blocks),
        rms: this.#amplitude(item.rms_log),
        mnf_hz: item.mnf_q3 ? item.mnf_q3 / 8 : null,
        higuchi_fd: item.mnf_q3 ? item.fd_q10 / 1024 : null,
        flags: flagNames(item.flags, NAMES.stride_flags),
      });
    } else if (name === "Trends" && NAMES.levels[item.level] && NAMES.patterns[item.pattern]) {
      const parts = this.attributions[item.channel].findLast(({ block }) => block <= item.block);
      channel.trend.push({
        time_s: this.#reach(item.block),
        score: item.score,
        level: NAMES.levels[item.level],
        pattern: NAMES.patterns[item.pattern],
        mnf_hz: item.mnf_permille / 10,
        higuchi_fd: item.fd_permille / 10,
        rms: item.rms_permille / 10,
        warming_percent: (parts?.warming_permille ?? 0) / 10,
        effort_percent: (parts?.effort_permille ?? 0) / 10,
        electrode_percent: (parts?.electrode_permille ?? 0) / 10,
      });
    } else if (name === "Attributions") {
      this.attributions[item.channel].push(item);
    } else if (name === "Checks" && NAMES.levels[item.level] && NAMES.check_roles[item.role]) {
      channel.checks.push({
        time_s: this.#reach(item.block),
        seconds: item.seconds,
        role: NAMES.check_roles[item.role],
        level: NAMES.levels[item.level],
        score: item.score,
        rms: this.#amplitude(item.rms_log),
        mnf_hz: item.mnf_q3 / 8,
        higuchi_fd: item.fd_q10 / 1024,
        mnf_percent: item.mnf_permille / 10,
        rms_percent: item.rms_permille / 10,
      });
    } else if (name === "Baselines") {
      channel.baseline_s = [item.start_block * this.block_s, item.end_block * this.block_s];
    } else if (name === "Alerts" && NAMES.kinds[item.kind] && NAMES.levels[item.level]) {
      const kind = NAMES.kinds[item.kind];
      const sensorLevel = kind === "bursts" ? "warning" : item.level ? "problem" : "recovered";
      const level = kind === "fatigue" ? NAMES.levels[item.level] : sensorLevel;
      const pattern = (kind === "fatigue" && NAMES.patterns[item.cause]) || "none";
      const message =
        kind === "fatigue"
          ? fatigueMessage(level, pattern, channel, this.activity)
          : sensorMessage(level, flagNames(item.cause), channel);
      this.alerts.push({
        time_s: this.#reach(item.block),
        kind,
        channel: channel.name,
        level,
        message,
        pattern,
      });
    } else if (name === "Healths") {
      const health = this.health[item.channel];
      this.#reach(item.end_block);
      health.seconds += item.seconds;
      health.flagged = health.flagged.map(
        (sum, bit) => sum + ((item.flags >> bit) & 1) * item.seconds,
      );
      channel.flags = NAMES.flags.filter(
        (_, bit) => health.flagged[bit] > LASTING_SHARE * health.seconds,
      );
    } else if (
      name === "Spectras" &&
      [item.burst, item.noise].every((s) => s.length === channel.freq_hz.length)
    ) {
      channel.spectra.push({
        strides: item.strides,
        burst: this.#density(item.burst, item.rms_log),
        noise: this.#density(item.noise, item.noise_log),
      });
    }
  }

  /** @param {number} block */
  #reach(block) {
    if (!this.end) this.duration_s = Math.max(this.duration_s, block * this.block_s);
    return block * this.block_s;
  }

  /** @param {number} log */
  #amplitude(log) {
    return log ? this.scale * 2 ** ((log - PROTOCOL.one_count_log) / PROTOCOL.log_per_octave) : 0;
  }

  /** @param {Uint8Array} shape @param {number} rms_log */
  #density(shape, rms_log) {
    const power = Array.from(shape, (level) => 2 ** (level / 8));
    const unit = this.#amplitude(rms_log) ** 2 / this.bin_hz / power.reduce((a, b) => a + b);
    return power.map((value) => value * unit);
  }
}

/** Null if the first record is missing or unusable. @param {Message[]} records in order */
export function logOf(records) {
  const log = records.length && isUsable(records[0]) ? new Log(records[0]) : null;
  for (const record of records) log?.add(record);
  return log;
}

/** How long after the earliest of `logs` this one began. @param {Log} log @param {Log[]} logs */
export function offset_s(log, logs) {
  const first_ms = Math.min(...logs.map((other) => other.started_ms ?? Infinity));
  const late_s = log.started_ms === null ? 0 : (log.started_ms - first_ms) / 1000;
  return Math.round(late_s / log.block_s) * log.block_s;
}

/** Logs that agree in this continue the same channels. @param {Log} log */
export function leg({ start }) {
  return JSON.stringify([start.side, start.pod_id, start.names, start.rate_mhz]);
}

/** Both legs on one timeline. It reads only a log's plain fields. @param {Log[]} logs @returns {Session} */
export function join(logs) {
  /** @type {Session} */
  const session = { activity: logs[0].activity, duration_s: 0, channels: [], alerts: [] };
  const inOrder = logs.toSorted((a, b) => (a.started_ms ?? Infinity) - (b.started_ms ?? Infinity));
  for (const [index, key] of [...new Set(logs.map(leg))].sort().entries()) {
    const own = inOrder.filter((log) => leg(log) === key);
    const taken = session.channels.map(({ name }) => name);
    /** @param {string} name */
    const unique = (name) => (taken.includes(name) ? `${name} (pod ${index + 1})` : name);
    /** @type {Channel[]} */
    const channels = own[0].channels.map((channel) => ({
      ...channel,
      name: unique(channel.name),
      strides: [],
      trend: [],
      checks: [],
      spectra: [],
    }));
    let end_s = 0;
    for (const log of own) {
      const late_s = Math.max(offset_s(log, logs), Math.round(end_s / log.block_s) * log.block_s);
      log.channels.forEach((part, at) => extend(channels[at], part, late_s));
      for (const alert of log.alerts) {
        session.alerts.push({
          ...alert,
          channel: unique(alert.channel),
          time_s: alert.time_s + late_s,
        });
      }
      end_s = late_s + log.duration_s;
    }
    session.channels.push(...channels);
    session.duration_s = Math.max(session.duration_s, end_s);
  }
  session.alerts.sort((a, b) => a.time_s - b.time_s);
  return session;
}

/** @param {Channel} channel @param {Channel} part @param {number} late_s how far into the run it starts */
function extend(channel, part, late_s) {
  for (const stride of part.strides) {
    channel.strides.push({
      ...stride,
      start_s: stride.start_s + late_s,
      end_s: stride.end_s + late_s,
    });
  }
  for (const point of part.trend) channel.trend.push({ ...point, time_s: point.time_s + late_s });
  for (const check of part.checks) channel.checks.push({ ...check, time_s: check.time_s + late_s });
  channel.spectra.push(...part.spectra);
  channel.baseline_s = part.baseline_s?.map((time_s) => time_s + late_s) ?? channel.baseline_s;
}
