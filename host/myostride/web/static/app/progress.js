/** What a runner's runs say together: their usual run, and whether they are improving.
 *
 * A run with no alert does not say when the first would have come, only that it was later than
 * the run's end. Everything here keeps to that, so a short easy run never counts as a bad one. */
import { VERY_HARD } from "../draw/effort.js";
import { median } from "../pod/series.js";

export const LEAST_RUNS = 3; // before there is a usual run, and on each side of a trend
const USUAL_RUNS = 10;
const TREND_RUNS = 5;
const CLEAR_SHARE = 0.8; // of the pairs, net: chance gives that one time in twenty or less
const HARD_RATING = 8; // of 10
const PACE_SHARE = 0.03;

/**
 * The runs that show how long the legs last. One in which a muscle was lost before any alert does
 * not, nor does one that has not all arrived, and a simulated run never counts among real ones.
 * @param {RunRow[]} runs
 */
export function comparable(runs) {
  const judged = runs.filter(
    ({ activity, level, unfinished, muscles, first_alert_s }) =>
      activity === "run" &&
      !unfinished &&
      ["fresh", "tiring", "fatigued"].includes(level) &&
      muscles.every(
        ({ unmeasured_s }) => (unmeasured_s ?? Infinity) >= (first_alert_s ?? Infinity),
      ),
  );
  return judged.some((run) => !run.simulated) ? judged.filter((run) => !run.simulated) : judged;
}

/** @param {RunRow} run */
export function movingOf(run) {
  return run.moving_s || run.duration_s;
}

/** The highest score of any muscle. @param {RunRow} run */
export function peakOf({ muscles }) {
  const scores = muscles.flatMap(({ score }) => score ?? []);
  return scores.length ? Math.max(...scores) : null;
}

/** The middle of this runner's latest runs before this one; null if there are too few.
 * @param {RunRow} run @param {RunRow[]} all newest first */
export function usualBefore(run, all) {
  const earlier = all
    .slice(all.indexOf(run) + 1)
    .filter(({ runner, simulated }) => runner === run.runner && simulated === run.simulated);
  const runs = comparable(earlier).slice(0, USUAL_RUNS);
  if (runs.length < LEAST_RUNS) return null;
  const alerts_s = runs.flatMap(({ first_alert_s }) => first_alert_s ?? []);
  return {
    count: runs.length,
    alerted: alerts_s.length,
    moving_s: median(runs.map(movingOf)),
    pace_s_per_km: median(runs.map((each) => each.pace_s_per_km)),
    peak: median(runs.map(peakOf)),
    first_alert_s: 2 * alerts_s.length > runs.length ? median(alerts_s) : null,
  };
}

/** Whether `a` is known to have gone longer than `b` before its first alert.
 * @param {RunRow} a @param {RunRow} b */
function outlasted(a, b) {
  return b.first_alert_s !== null && (a.first_alert_s ?? movingOf(a)) > b.first_alert_s;
}

/**
 * The latest runs against as many before them, pair by pair (Gehan's comparison).
 * @param {RunRow[]} runs comparable ones, newest first
 */
export function trendOf(runs) {
  const count = Math.min(TREND_RUNS, Math.floor(runs.length / 2));
  if (count < LEAST_RUNS) return null;
  const halves = [runs.slice(0, count), runs.slice(count, 2 * count)];
  const net = halves[0]
    .flatMap((a) => halves[1].map((b) => Number(outlasted(a, b)) - Number(outlasted(b, a))))
    .reduce((a, b) => a + b);
  const [now, before] = halves.map((half) => ({
    alerted: half.filter((run) => run.first_alert_s !== null).length,
    first_alert_s: median(half.map((run) => run.first_alert_s)),
    pace_s_per_km: median(half.map((run) => run.pace_to_alert_s_per_km ?? run.pace_s_per_km)),
  }));
  const slower = (now.pace_s_per_km ?? NaN) / (before.pace_s_per_km ?? NaN) - 1;
  return {
    count,
    now,
    before,
    direction: Math.abs(net) >= CLEAR_SHARE * count ** 2 ? Math.sign(net) : 0,
    pace: slower > PACE_SHARE ? "slower" : slower < -PACE_SHARE ? "faster" : "",
  };
}

/** How often an alert went with a run that the runner rated very hard. @param {RunRow[]} runs */
export function agreement(runs) {
  const rated = runs.filter(({ rating, highest_borg }) => rating ?? highest_borg);
  /** @param {boolean} hard @param {boolean} alerted */
  const count = (hard, alerted) =>
    rated.filter(
      ({ rating, highest_borg, level }) =>
        ((rating ?? 0) >= HARD_RATING || (highest_borg ?? 0) >= VERY_HARD) === hard &&
        (level !== "fresh") === alerted,
    ).length;
  return {
    rated: rated.length,
    hard: { alerted: count(true, true), quiet: count(true, false) },
    easier: { alerted: count(false, true), quiet: count(false, false) },
    rule: `Very hard is a rating of ${HARD_RATING} or more, or a Borg tap of ${VERY_HARD} or more.`,
  };
}
