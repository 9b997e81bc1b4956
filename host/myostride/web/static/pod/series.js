/** A channel's strides and trend as columns to plot. The host's series.py does the same. */
import { LIMITS } from "../tables.js";

/** @import { Channel, Stride, TrendPoint } from "./log.js" */

/** @type {Feature[]} */
const FEATURES = ["mnf_hz", "higuchi_fd", "rms"];

/** @template T @param {(feature: Feature) => T} make */
export function perFeature(make) {
  return /** @type {Record<Feature, T>} */ (Object.fromEntries(FEATURES.map((f) => [f, make(f)])));
}

/** @param {Column} column */
export function median(column) {
  const values = Float64Array.from(column.filter((value) => value !== null)).sort();
  return values.length ? (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2 : null;
}

/** @param {Column} column */
export function mean(column) {
  const values = column.filter((value) => value !== null);
  return values.length ? values.reduce((a, b) => a + b) / values.length : null;
}

/** @param {Stride[]} strides */
export function good(strides) {
  return strides.filter((stride) => !stride.flags.length);
}

/** @param {Stride[]} strides */
export function medians(strides) {
  return perFeature((feature) => median(strides.map((stride) => stride[feature])));
}

/** @param {Span[]} spans */
function flagsOf(spans) {
  return [...new Set(spans.flatMap((span) => span.flags))].sort();
}

/** @param {Stride[]} strides @param {number} duration_s @returns {Points} */
export function points(strides, duration_s) {
  /** @type {Map<number, Stride[]>} */
  const pools = new Map();
  for (const [index, stride] of strides.entries()) {
    const share = Math.floor((stride.start_s / duration_s) * LIMITS.points);
    const key = strides.length <= LIMITS.points ? index : share;
    if (!pools.get(key)?.push(stride)) pools.set(key, [stride]);
  }
  const shown = [...pools.values()].map((pool) =>
    2 * good(pool).length >= pool.length ? good(pool) : pool.filter((s) => s.flags.length),
  );
  const rows = shown.map(medians);
  return {
    time_s: shown.map((pool) => (pool[0].start_s + pool[pool.length - 1].end_s) / 2),
    flags: shown.map((pool) => flagsOf(pool).join(", ")),
    pooled: Math.max(1, ...[...pools.values()].map((pool) => pool.length)),
    ...perFeature((feature) => rows.map((row) => row[feature])),
  };
}

/** @param {TrendPoint[]} history @returns {Trend} */
export function trend(history) {
  const step = Math.max(1, Math.ceil(history.length / LIMITS.points));
  /** @type {(Partial<TrendPoint> & { time_s: number })[]} */
  const rows = [];
  for (let first = 0; first < history.length; first += step) {
    const point = history.slice(first, first + step).reduce((a, b) => (b.score > a.score ? b : a));
    const before_s = history[first - 1]?.time_s ?? point.time_s;
    if (point.time_s - before_s > LIMITS.pause_s * step)
      rows.push({ time_s: (before_s + point.time_s) / 2 });
    rows.push(point);
  }
  return {
    time_s: rows.map((row) => row.time_s),
    score: rows.map((row) => row.score ?? null),
    level: rows.map((row) => row.level ?? null),
    warming_percent: rows.map((row) => row.warming_percent ?? null),
    effort_percent: rows.map((row) => row.effort_percent ?? null),
    electrode_percent: rows.map((row) => row.electrode_percent ?? null),
    ...perFeature((feature) => rows.map((row) => row[feature] ?? null)),
  };
}

/** @param {Channel} channel @param {AlertView[]} alerts @param {number} duration_s */
export function badStretches({ name, strides }, alerts, duration_s) {
  /** @type {Stride[][]} */
  const rows = [];
  for (const [i, stride] of strides.entries()) {
    if (!stride.flags.length) continue;
    const before = strides[i - 1];
    const goesOn = before?.flags.length && stride.start_s - before.end_s <= LIMITS.pause_s;
    if (goesOn) rows[rows.length - 1].push(stride);
    else rows.push([stride]);
  }
  const spans = rows
    .filter((row) => row.length >= LIMITS.bad_strides)
    .map((row) => ({
      start_s: row[0].start_s,
      end_s: row[row.length - 1].end_s,
      flags: flagsOf(row),
    }));

  const own = alerts.filter((alert) => alert.kind === "sensor" && alert.channel === name);
  for (const [i, { level, time_s }] of own.entries()) {
    const recovery = own.slice(i).find((later) => later.level !== "problem");
    if (level === "problem")
      spans.push({ start_s: time_s, end_s: recovery?.time_s ?? duration_s, flags: [] });
  }

  /** @type {Span[]} */
  const merged = [];
  for (const span of spans.sort((a, b) => a.start_s - b.start_s)) {
    const last = merged.at(-1);
    if (last && span.start_s - last.end_s <= duration_s / LIMITS.points) {
      Object.assign(last, {
        end_s: Math.max(last.end_s, span.end_s),
        flags: flagsOf([last, span]),
      });
    } else merged.push(span);
  }
  return merged;
}

/** The usual time from one burst to the next. @param {Stride[][]} channels */
export function strideSeconds(channels) {
  const periods = channels.flatMap((strides) =>
    strides
      .slice(1)
      .flatMap((after, i) =>
        after.flags.length || strides[i].flags.length ? [] : after.start_s - strides[i].start_s,
      ),
  );
  const usual_s = periods.sort((a, b) => a - b)[(periods.length - 1) >> 1];
  return mean(periods.filter((period) => Math.abs(period - usual_s) <= usual_s / 4));
}
