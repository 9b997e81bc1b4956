/** The top of a run's page, its alerts, and all muscles in one table. */
import { el, fold, section, table } from "./dom.js";
import { drawEffort } from "./effort.js";
import {
  NONE,
  burstName,
  capital,
  count,
  date,
  duration,
  elapsed,
  features,
  flagWords,
  percent,
  sentences,
} from "./format.js";
import { chip, icon } from "./icons.js";
import { drawLegs } from "./legs.js";
import { levelOf, status, worstOf } from "./levels.js";
import { distance, height, pace, units } from "./units.js";

const MAX_ALERTS_SHOWN = 8;

/** The plain name, then the recording's own if that differs. @param {ChannelView} channel */
export function muscleName({ label, name }) {
  return label === name ? [name] : [capital(label), " ", el("span.code", name)];
}

/** Sets a channel's code in "inner calf (GM)" in small type, and keeps a time on one line.
 * @param {string} text @param {View} view */
function quietCodes(text, { channels }) {
  const isCode = (/** @type {string} */ part) => channels.some(({ name }) => part === `(${name})`);
  return text.split(/(\([^()]*\)|\d+ (?:h|min) \d+ (?:min|s))/).map((part, i) => {
    if (isCode(part)) return el("span.code", part);
    return i % 2 && !part.startsWith("(") ? el("span.unbroken", part) : part;
  });
}

/** Whose run it was, the verdict, the legs and the main figures. @param {View} view */
export function drawVerdict(view) {
  const { runner, about, started_at, source, watch } = view;
  const [headline, ...rest] = sentences(view.verdict);
  const muscles = view.channels.map((channel) => ({
    ...channel,
    level: view.complete ? status(channel) : worstOf([status(channel)], false),
  }));
  const level = worstOf(view.channels.map(levelOf), view.complete);
  const where = watch?.where[units.length];
  const origin = [started_at && date(started_at), (view.engine !== "pod" || !started_at) && source];
  return el(
    "header.card.verdict",
    { "data-level": level },
    el(
      "div.words",
      el(
        "p.byline",
        el("strong", [runner, about.title].filter(Boolean).join(" · ")),
        el("span.note", origin.filter(Boolean).join(" · ")),
      ),
      el(
        "p.tags",
        chip(level, view.complete ? undefined : "Incomplete"),
        view.simulated && el("span.chip.simulated", "Simulated"),
      ),
      el("h1", quietCodes(headline, view)),
      where && el("p.where", icon("place"), where),
      rest.length > 0 && el("p.lead", quietCodes(rest.join(" "), view)),
    ),
    level !== "unknown" && drawLegs(muscles),
    facts(view),
  );
}

/** Numbers large and their units small. @param {string} text such as "25 min 12 s" */
export function figures(text) {
  if (!/^[\d−+]/.test(text)) return [text];
  return text.split(/( [^\d]+)/).map((part, i) => (i % 2 ? el("small", part) : part));
}

/** @param {View} view */
function facts({
  duration_s,
  moving_s,
  channels,
  stride_s,
  alerts,
  activity,
  level,
  watch,
  complete,
}) {
  const first = alerts.find((alert) => alert.kind === "fatigue");
  const counts = channels.map((channel) => channel.strides).filter(Boolean);
  const typical = counts.sort((a, b) => a - b)[Math.floor(counts.length / 2)] ?? 0;
  const running = activity === "run";
  const entries = [
    running && moving_s ? ["Moving time", duration(moving_s)] : ["Length", duration(duration_s)],
    watch?.distance_m != null && ["Distance", distance(watch.distance_m, 2)],
    watch?.pace_s_per_km && ["Pace", pace(watch.pace_s_per_km)],
    first && ["First alert", elapsed(first.time_s)],
    !first && level !== "unknown" && complete && ["First alert", "None"],
    watch?.ascent_m != null && ["Ascent", height(watch.ascent_m)],
    !watch &&
      !(running && level !== "unknown") && [`${capital(burstName(activity))}s`, count(typical)],
    stride_s && running && ["Cadence", `${(120 / stride_s).toFixed(0)} steps/min`],
    stride_s && !running && ["One every", `${stride_s.toFixed(1)} s`],
  ];
  return el(
    "dl.facts",
    entries
      .map((entry) => entry && el("div", el("dt", entry[0]), el("dd", figures(entry[1]))))
      .filter(Boolean),
  );
}

/** @param {AlertView[]} alerts */
function alertList(alerts) {
  const items = alerts.map(({ level, time_s, distance_m, message }) => {
    const [advice, ...evidence] = sentences(message);
    const when = [elapsed(time_s), distance_m != null && distance(distance_m)].filter(Boolean);
    return el(
      "li",
      { "data-level": level },
      icon(level),
      el(
        "div",
        el("time", when.join(" · ")),
        el("p", advice),
        evidence.length > 0 && el("p.note", evidence.join(" ")),
      ),
    );
  });
  return el("ol.alerts", items);
}

/** As they were spoken: muscles that changed together share an entry. @param {View} view */
export function drawAlerts(view) {
  const { announced } = view;
  const effort = drawEffort(view);
  if (!announced.length && !effort) return null;
  const crowded = announced.length > MAX_ALERTS_SHOWN;
  const folded = crowded ? announced.filter((alert) => alert.kind === "sensor") : [];
  return fold(
    effort ? "Alerts and effort" : "Alerts",
    announced.length || "no alerts",
    alertList(announced.filter((alert) => !folded.includes(alert))),
    folded.length > 0 &&
      el("details", el("summary", `${folded.length} about the sensors`), alertList(folded)),
    effort,
  );
}

/** @param {View} view */
export function drawOverview({ channels, activity }) {
  if (!channels.length) return null;
  const judged = channels.some((channel) => channel.level !== "unknown");
  const changed = channels.some((channel) => channel.change_percent.rms !== null);
  const rows = channels.map((channel) => {
    const flagged = channel.strides - channel.usable;
    const problem = channel.flags.length > 0 && chip("problem", capital(flagWords(channel.flags)));
    return [
      [
        el("span", muscleName(channel)),
        el("span.tags", judged && status(channel) !== "problem" && chip(status(channel)), problem),
      ],
      [count(channel.strides), flagged > 0 && el("small", `${count(flagged)} flagged`)],
      ...features(channel).map(({ key, unit, write }) => {
        const [value, change] = [channel.median[key], channel.change_percent[key]];
        return [
          value === null ? NONE : `${write(value)} ${unit}`,
          change !== null && el("small", percent(change)),
        ];
      }),
    ];
  });
  const heads = [
    "Muscle",
    `${capital(burstName(activity))}s`,
    ...features(channels[0]).map((f) => f.name),
  ];
  return section(
    "At a glance",
    el("div.card.overview", table("Muscles at a glance", heads, rows)),
    channels.map(
      (channel) =>
        channel.change_note && el("p.note", muscleName(channel), `: ${channel.change_note}`),
    ),
    el(
      "p.note",
      `Medians of the unflagged ${burstName(activity)}s${changed ? ", and the change from start to end, as measured (noise is not taken out)" : ""}.`,
    ),
  );
}
