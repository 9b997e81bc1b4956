/** The pod's verdicts in words. The sentences are the host's own templates (words.py). */
import { capital, elapsed, listed as joined } from "../draw/format.js";
import { NAMES, WORDS } from "../tables.js";
import { checkEvidence, checkVerdict } from "./calf-checks.js";
import { lostSince, notMeasured } from "./coverage.js";
import { change, describe, fill, listed, names, round, say, subject } from "./naming.js";
import { good, mean } from "./series.js";

/** @import { Channel, Session, TrendPoint } from "./log.js" */
/** @import { Silence } from "./coverage.js" */

const { rules } = WORDS;
const BALANCE_SPAN_S = 60;

/** @param {TrendPoint} point */
function ownPercent({ mnf_hz, warming_percent, effort_percent, electrode_percent }) {
  return Math.round(10 * (mnf_hz - warming_percent - effort_percent - electrode_percent)) / 10;
}

/** What of the change was put down to something other than fatigue. @param {TrendPoint} point */
function attributed(point) {
  const parts = /** @type {const} */ (["warming", "effort", "electrode"])
    .map((cause) => ({ cause: say(cause), share: round(point[`${cause}_percent`]) }))
    .filter(({ share }) => share)
    .map(({ cause, share }, at) =>
      say(at ? "later_part" : "first_part", { cause, percent: share > 0 ? `+${share}` : share }),
    );
  const own = change(ownPercent(point));
  return parts.length ? say("attributed", { parts: joined(parts), own }) : "";
}

/** @param {TrendPoint} point */
function changes(point) {
  const [mnf, fd, rms] = [point.mnf_hz, point.higuchi_fd, point.rms].map(change);
  return `${say("changes", { mnf, fd, rms })} ${attributed(point)}`.trim();
}

/** @param {string[]} labels @param {string} level @param {string} pattern @param {string} activity */
export function fatigueAdvice(labels, level, pattern, activity) {
  const values = subject(labels);
  if (pattern === "endurance") values.is = say("may_be");
  return fill(WORDS.fatigue[activity][level === "fatigued" ? level : "tiring"], values);
}

/** @param {string} level @param {string} pattern @param {Channel} channel @param {string} activity */
export function fatigueMessage(level, pattern, { name, trend }, activity) {
  const point = trend.at(-1);
  const advice = fatigueAdvice([name], level, pattern, activity);
  return [advice, point && changes(point), pattern === "endurance" && say("weaker")]
    .filter(Boolean)
    .join(" ");
}

/** @param {string} level @param {string[]} flags the alert's cause @param {Channel} channel */
export function sensorMessage(level, flags, { name }) {
  if (level === "warning") return say("bursts", subject([name]));
  if (level === "recovered") return say("recovered", subject([name]));
  const [trouble, remedy] = WORDS.sensor[flags.find((flag) => flag in WORDS.sensor) ?? "lifted"];
  return say("problem", { ...subject([name]), trouble, remedy });
}

/** The first point of the highest level and score. @param {Channel} channel */
export function worst({ trend }) {
  const rank = (/** @type {TrendPoint} */ point) =>
    1000 * NAMES.levels.indexOf(point.level) + point.score;
  return trend.length ? trend.reduce((a, b) => (rank(b) > rank(a) ? b : a)) : null;
}

/** @param {Channel} channel @param {Session} [session] */
export function evidence(channel, session) {
  const { strides } = channel;
  const [last, peak] = [channel.trend.at(-1), worst(channel)];
  const lost_s = session && lostSince(session, channel);
  const parts = lost_s ? [say("last_known", { start: elapsed(lost_s) })] : [];
  if (!last || !peak) {
    if (!strides.length) return say("no_bursts");
    const flagged = 2 * good(strides).length < strides.length;
    return [...parts, say(flagged ? "flagged" : "too_few")].join(" ");
  }
  parts.push(capital(say("state", { level: last.level, score: last.score })), changes(last));
  const byCheck = channel.checks.at(-1)?.score === last.score;
  if (last.level !== "fresh") parts.push(byCheck ? say("why_check") : WORDS.patterns[last.pattern]);
  else if (Math.abs(ownPercent(last)) >= rules.large_mnf_percent) parts.push(say("scatter"));
  else if (Math.abs(last.rms) >= rules.large_rms_percent) parts.push(say("amplitude"));
  if (peak.level !== last.level) {
    parts.push(say("was", { level: peak.level, time: elapsed(peak.time_s), score: peak.score }));
  }
  return [...parts, checkEvidence(channel)].filter(Boolean).join(" ");
}

/** Each muscle that was judged on both legs in the same minute. @param {Session} session @returns {Balance[]} */
export function balance(session) {
  const judged = session.channels
    .filter(({ trend }) => trend.length)
    .map((c) => ({ ...c, ...describe(c.name) }));
  return judged.flatMap((left) => {
    const right = judged.find(
      (c) => left.side === "left" && c.side === "right" && c.muscle === left.muscle,
    );
    if (!right) return [];
    const end_s = Math.min(...[left, right].map(({ trend }) => trend[trend.length - 1].time_s));
    const sides = [left, right].map(({ trend }) =>
      trend.filter(({ time_s }) => end_s - BALANCE_SPAN_S <= time_s && time_s <= end_s),
    );
    if (sides.some((points) => !points.length)) return [];
    const scores = sides.map((points) => round(mean(points.map(({ score }) => score)) ?? 0));
    const [low, high] = scores[0] <= scores[1] ? [0, 1] : [1, 0];
    const uneven =
      scores[high] - scores[low] >= WORDS.uneven_points && sides[high].at(-1)?.level !== "fresh";
    const muscle = left.label.replace("left ", "");
    let message = say(uneven ? "uneven" : "even", {
      muscle,
      high: ["left", "right"][high],
      low: ["left", "right"][low],
      high_score: scores[high],
      low_score: scores[low],
      left: scores[0],
      right: scores[1],
    });
    const ends_s = [left, right].map((channel) => lostSince(session, channel) ?? Infinity);
    const lost_s = Math.min(...ends_s);
    const not_measured = lost_s < Infinity ? ["left", "right"][ends_s.indexOf(lost_s)] : "";
    if (not_measured) {
      const loss = say("one_sided", { side: not_measured, muscle, start: elapsed(lost_s) });
      message = uneven ? `${message} ${loss}` : loss;
    }
    return { muscle, left_score: scores[0], right_score: scores[1], uneven, message, not_measured };
  });
}

/** @param {Session} session */
function whyNotJudged({ channels, activity }) {
  const strides = channels.flatMap((channel) => channel.strides);
  const reason = 2 * good(strides).length < strides.length ? "too_little" : "too_short";
  return say(strides.length ? reason : "none_found", {
    counted: WORDS.counted[activity],
    needed: WORDS.needed[activity],
  });
}

/** @param {Session} session @param {string[]} lost @param {boolean} complete */
function fatigueSentences(session, lost, complete) {
  const { channels } = session;
  /** @param {(string | undefined)[]} levels */
  const at = (...levels) => channels.filter((channel) => levels.includes(worst(channel)?.level));
  /** @type {string[]} */
  const patterns = [];
  const sentences = ["fatigued", "tiring"].flatMap((level) => {
    const firsts = at(level).flatMap(({ trend }) => trend.find((p) => p.level === level) ?? []);
    if (!firsts.length) return [];
    patterns.push(...firsts.map(({ pattern }) => pattern));
    const time = elapsed(Math.min(...firsts.map(({ time_s }) => time_s)));
    return say(level, { ...subject(names(at(level))), time });
  });
  if (patterns.includes("endurance")) sentences.push(say("weaker"));
  if (!complete) {
    const rest = names(at("fresh", undefined));
    return rest.length ? [...sentences, say("incomplete", { muscles: listed(rest) })] : sentences;
  }
  if (at(undefined).length === channels.length) return [whyNotJudged(session)];
  const [fresh, unjudged] = ["fresh", undefined].map((level) =>
    names(at(level)).filter((name) => !lost.includes(name)),
  );
  if (fresh.length) {
    const phrase = sentences.length || lost.length ? "stayed_fresh" : "no_fatigue";
    sentences.push(say(phrase, subject(fresh)));
  }
  if (unjudged.length) sentences.push(say("unjudged", subject(unjudged)));
  return sentences;
}

/** Muscles that were lost for the same time share a sentence. @param {{ name: string, spans: Silence[] }[]} missed */
function coverageSentences(missed) {
  /** @type {{ phrase: string, start_s: number, end_s: number, names: string[] }[]} */
  const groups = [];
  for (const { name, spans } of missed) {
    const [start_s, end_s] = spans[spans.length - 1];
    let found = { phrase: start_s ? "not_measured" : "never_measured", start_s, end_s: 0 };
    if (end_s !== null) {
      const total_s = spans.reduce((sum, [a, b]) => sum + (b ?? a) - a, 0);
      found =
        spans.length === 1
          ? { phrase: "not_measured_between", start_s, end_s }
          : { phrase: "not_measured_in_parts", start_s: 0, end_s: total_s };
    }
    const same = groups.find(
      (group) =>
        group.phrase === found.phrase &&
        Math.abs(group.start_s - found.start_s) <= rules.same_time_s &&
        Math.abs(group.end_s - found.end_s) <= rules.same_time_s,
    );
    if (same) same.names.push(name);
    else groups.push({ ...found, names: [name] });
  }
  return groups
    .sort((a, b) => Number(a.end_s > 0) - Number(b.end_s > 0))
    .map(({ phrase, start_s, end_s, names }) =>
      say(phrase, { ...subject(names), start: elapsed(start_s), end: elapsed(end_s) }),
    );
}

/** Until all of a run has arrived and it is `complete`, no muscle is called fresh. @param {Session} session */
export function verdict(session, complete = true) {
  const missed = (complete ? session.channels : [])
    .map((channel) => ({ name: channel.name, spans: notMeasured(session, channel) }))
    .filter(({ spans }) => spans.length);
  const lost = names(missed.filter(({ spans }) => spans[spans.length - 1][1] === null));
  const sentences = [
    ...fatigueSentences(session, lost, complete),
    ...coverageSentences(missed),
    ...checkVerdict(session),
    ...balance(session).flatMap(({ uneven, message }) => (uneven && complete ? message : [])),
  ];
  const troubled = session.channels.filter(
    ({ name, flags }) =>
      session.alerts.some(({ kind, channel }) => kind === "sensor" && channel === name) ||
      flags.some((flag) => flag in WORDS.sensor),
  );
  if (troubled.length) {
    const sensors = troubled.length > 1 ? "sensors" : "sensor";
    sentences.push(say("check", { sensors, muscles: listed(names(troubled)) }));
  }
  return sentences.join(" ");
}

/**
 * Where on the watch's route the first muscle began to tire, and where the recording ended if the runner ran on.
 * @param {Pick<Session, "alerts" | "duration_s">} session
 * @param {(time_s: number) => { distance_m: number, terrain: string | null } | null} placeAt
 */
export function where({ alerts, duration_s }, placeAt, unit = "km") {
  /** @param {{ distance_m: number }} place */
  const distance = ({ distance_m }) => `${(distance_m / rules[unit]).toFixed(1)} ${unit}`;
  const sentences = [];
  const first = alerts.find(({ kind }) => kind === "fatigue");
  const place = first && placeAt(first.time_s);
  if (place) {
    const terrain = WORDS.phrases[`on_${place.terrain}`] ?? "";
    sentences.push(
      say("where", { muscles: listed([first.channel]), distance: distance(place), terrain }),
    );
  }
  const [end, later] = [placeAt(duration_s), placeAt(duration_s + rules.ran_on_s)];
  if (end && later && later.distance_m - end.distance_m > rules.ran_on_m) {
    sentences.push(say("ran_on", { distance: distance(end) }));
  }
  return sentences.join(" ");
}
