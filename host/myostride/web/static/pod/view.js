/** Pods' logs as the views that the screens draw: the same that a host would send. */
import { LIMITS, NAMES, PROTOCOL } from "../tables.js";
import { watchView } from "../watch/view.js";
import { together } from "./announcing.js";
import { calfChecks } from "./calf-checks.js";
import { movingSeconds, notMeasured, state } from "./coverage.js";
import { join, leg, offset_s } from "./log.js";
import { describe } from "./naming.js";
import * as series from "./series.js";
import { balance, evidence, verdict, worst } from "./words.js";

/** @import { Channel, Log, Session } from "./log.js" */
/** @import { Watch } from "../watch/watch.js" */

const LIVE_STRIDES = 2000; // of each muscle, so that a live run stays cheap however long it is

/**
 * @param {Log[]} logs
 * @param {Partial<Pick<View, "marks" | "max_heart_rate" | "runner" | "about" | "complete">>
 *   & { watch?: Watch | null }} added what the logs do not hold
 * @returns {View}
 */
export function viewOf(logs, added) {
  const { marks = [], max_heart_rate = null, runner = "", complete = true, watch = null } = added;
  const session = join(logs);
  const channels = session.channels.map((channel) => channelView(channel, session));
  const starts_ms = logs.flatMap((log) => log.started_ms ?? []);
  const started_ms = starts_ms.length ? Math.min(...starts_ms) : watch?.runStart_ms;
  /** @param {AlertView[]} alerts */
  const placed = (alerts) =>
    alerts
      .map((alert) => ({ ...alert, distance_m: watch?.distanceAt(alert.time_s) ?? null }))
      .sort((a, b) => a.time_s - b.time_s);
  return {
    activity: session.activity,
    duration_s: session.duration_s,
    moving_s: movingSeconds(session),
    verdict: verdict(session, complete),
    complete,
    runner,
    about: added.about ?? { title: "", notes: "", rating: null },
    alerts: placed(session.alerts),
    announced: placed([...together(session), ...calfChecks(session)]),
    watch: watch && watchView(session, watch),
    level: NAMES.levels.findLast((level) => channels.some((c) => c.level === level)) ?? "unknown",
    simulated: logs.some((log) => log.start.simulated),
    source: logs
      .map((log) => `pod ${log.start.pod_id}`)
      .sort()
      .join(" and "),
    started_at: started_ms ? new Date(started_ms).toISOString() : null,
    rate_hz: logs[0].rate_hz,
    engine: "pod",
    notes: [...new Set([...logs.flatMap(notes), ...jointNotes(logs), ...(watch?.notes ?? [])])],
    thresholds: LIMITS.scores,
    stride_s: pace(
      session.activity,
      session.channels.map(({ strides }) => strides),
    ),
    channels,
    balance: balance(session),
    marks: marks.toSorted((a, b) => a.time_s - b.time_s),
    max_heart_rate,
  };
}

/** @param {string} activity @param {Channel["strides"][]} strides */
function pace(activity, strides) {
  return activity === "hold" ? null : series.strideSeconds(strides);
}

/** With `jointNotes`, it mirrors timeline.py. @param {Log} log */
function notes({ missed_s, lastSeq, records, start, end, started_ms }) {
  return [
    missed_s > 0 && `The pod missed ${missed_s.toFixed(1)} s of signal.`,
    lastSeq >= records &&
      `The log lacks ${lastSeq + 1 - records} of its records, so some strides are missing.`,
    !end && "The log stops before the run's end: the pod lost power, or has more.",
    PROTOCOL.endings[end?.reason] ?? false,
    started_ms === null &&
      !start.simulated &&
      "The time of this run is unknown: nothing told the pod the time.",
  ].filter((note) => note !== false);
}

/** @param {Log[]} logs */
function jointNotes(logs) {
  return [
    new Set(logs.map(leg)).size > 1 &&
      logs.some((log) => log.started_ms === null) &&
      "The pods' logs are taken to start together, for want of a time.",
    new Set(logs.map((log) => log.rate_hz)).size > 1 &&
      "The pods sampled at different rates: do not compare their Higuchi FD.",
  ].filter((note) => note !== false);
}

/** @param {Channel} channel @param {Session} session @returns {ChannelView} */
function channelView(channel, session) {
  const { alerts, duration_s } = session;
  const { strides, trend, baseline_s } = channel;
  const good = series.good(strides);
  const [start_s, end_s] = baseline_s ?? [0, 0];
  const inside = good.filter((stride) => stride.end_s > start_s && stride.start_s < end_s);
  return {
    ...describe(channel.name),
    unit: channel.unit,
    flags: channel.flags,
    level: worst(channel)?.level ?? "unknown",
    score: trend.length ? trend.reduce((most, { score }) => Math.max(most, score), 0) : null,
    evidence: evidence(channel, session),
    change_note: "",
    strides: strides.length,
    usable: good.length,
    median: series.medians(good),
    change_percent: series.perFeature(() => null), // the pod's own changes are in the trend
    baseline: baseline_s && { start_s, end_s, ...series.medians(inside) },
    points: series.points(strides, duration_s),
    trend: series.trend(trend),
    bad: series.badStretches(channel, alerts, duration_s),
    not_measured: notMeasured(session, channel).map(([from_s, to_s]) => ({
      start_s: from_s,
      end_s: to_s ?? duration_s,
      to_end: to_s === null,
    })),
    checks: channel.checks.map(({ time_s, role, level, mnf_hz, mnf_percent }) => ({
      time_s,
      role,
      level,
      mnf_hz,
      mnf_percent,
    })),
    excerpt: null,
    spectrum: spectrum(channel),
  };
}

/** The mean over all strides. @param {Channel} channel */
function spectrum({ spectra, freq_hz }) {
  const strides = spectra.reduce((sum, part) => sum + part.strides, 0);
  /** @param {"burst" | "noise"} kind */
  const pooled = (kind) =>
    freq_hz.map(
      (_, i) =>
        spectra.reduce((sum, part) => sum + part[kind][i] * part.strides, 0) / strides || null,
    );
  return strides ? { freq_hz, burst: pooled("burst"), noise: pooled("noise"), fits: null } : null;
}

/** A live run so far, up to the pods' present moment. @param {{ log: Log, time_s: number }[]} legs */
export function sessionNow(legs) {
  const logs = legs.map(({ log }) => log);
  const duration_s = Math.max(...legs.map((leg) => leg.time_s + offset_s(leg.log, logs)));
  const recent = logs.map((log) => {
    const channels = log.channels.map((c) => ({ ...c, strides: c.strides.slice(-LIVE_STRIDES) }));
    return /** @type {Log} */ ({ ...log, channels });
  });
  return { ...join(recent), duration_s };
}

/** What the Running screen shows of it. @param {Session} session */
export function nowOf(session) {
  const { activity, duration_s, channels, alerts } = session;
  const recent = channels.map(({ strides }) =>
    strides
      .slice(-LIMITS.recent_strides)
      .filter(({ end_s }) => duration_s - end_s < LIMITS.recent_s),
  );
  const muscles = channels.map((channel) => {
    const sensor = alerts.findLast((a) => a.kind === "sensor" && a.channel === channel.name);
    return {
      ...describe(channel.name),
      level: sensor?.level === "problem" ? "problem" : state(session, channel),
      score: channel.trend.at(-1)?.score ?? null,
    };
  });
  return {
    activity,
    time_s: duration_s,
    stride_s: pace(activity, recent),
    muscles,
    alerts,
    announced: [...together(session), ...calfChecks(session)].sort((a, b) => a.time_s - b.time_s),
  };
}
