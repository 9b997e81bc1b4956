/** What History shows of a run, from its view. The host's store has the same in its summaries. */
import { levelOf, worstOf } from "../draw/levels.js";

/** Raise it when `figuresOf` changes: each kept run's figures are then worked out again. */
export const FIGURES_VERSION = 2;

/** @param {View} view @param {import("../watch/watch.js").Watch | null} watch @returns {RunFigures} */
export function figuresOf(view, watch) {
  const { started_at, duration_s, moving_s, activity, source, simulated, alerts } = view;
  const first = alerts.find(({ kind }) => kind === "fatigue");
  const ratings = view.marks.flatMap(({ kind, value }) => (kind === "borg" ? value : []));
  const distance_m = watch?.activity.distance_m ?? null;
  const muscles = view.channels.map((channel) => {
    const { name, label, muscle, side, score, checks } = channel;
    const own = alerts.filter((alert) => alert.kind === "fatigue" && alert.channel === name);
    const level = worstOf([levelOf(channel), ...own.map((alert) => alert.level)]);
    const check_percent = checks.findLast(({ role }) => role === "compared")?.mnf_percent ?? null;
    const unmeasured_s = channel.not_measured.find(({ to_end }) => to_end)?.start_s ?? null;
    return { name, label, muscle, side, level, score, unmeasured_s, check_percent };
  });
  return {
    started_at,
    duration_s,
    moving_s,
    activity,
    source,
    simulated,
    level: worstOf(muscles.map(({ level }) => level)),
    first_alert_s: first?.time_s ?? null,
    first_alert_m: first?.distance_m ?? null,
    distance_m,
    pace_s_per_km: watch && distance_m ? (1000 * watch.activity.moving_s) / distance_m : null,
    pace_to_alert_s_per_km: (first && watch?.paceBetween(0, first.time_s)) ?? null,
    highest_borg: ratings.length ? Math.max(...ratings) : null,
    muscles,
  };
}

/** What is known of a log without reading it. @param {import("./logs.js").Entry} entry @returns {RunFigures} */
export function unreadFigures({ started_ms, duration_s, activity, pod_id, simulated }) {
  return {
    started_at: started_ms === null ? null : new Date(started_ms).toISOString(),
    duration_s,
    activity,
    simulated,
    source: `pod ${pod_id}`,
    level: "unknown",
    muscles: [],
    moving_s: null,
    first_alert_s: null,
    first_alert_m: null,
    distance_m: null,
    pace_s_per_km: null,
    pace_to_alert_s_per_km: null,
    highest_borg: null,
  };
}
