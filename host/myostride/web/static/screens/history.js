/** Runs over the weeks: one runner's progress, or a coach's roster, above the list of runs. */
import { allRuns, dateOf, isArriving, mondayOf } from "../app/library.js";
import { comparable, movingOf, trendOf } from "../app/progress.js";
import { storedRuns } from "../app/stored-runs.js";
import { button, control, notice, refresh } from "../app/ui.js";
import { el } from "../draw/dom.js";
import { capital, day, duration, minutes } from "../draw/format.js";
import { chip } from "../draw/icons.js";
import { distance, pace } from "../draw/units.js";
import { HOSTED } from "../tables.js";
import { drawProgress, outcome, trendWords } from "./progress.js";
import { uploadCard } from "./upload.js";
import { demoButton } from "./welcome.js";

const WEEKS_AT_ONCE = 12;
const RECENT_MS = 28 * 86400 * 1000;
const NO_NAME = "No name";
/** @type {Record<string, string>} */
const ACTIVITIES = { reps: "Repetitions", hold: "Hold" };

/** @type {string | null} null is everyone */
let chosen = null;

/** @param {string | null} runner */
function choose(runner) {
  chosen = runner;
  scrollTo(0, 0);
  refresh();
}

/** @type {DrawScreen} */
export async function history() {
  const { runs, problems } = await allRuns();
  const runners = [...new Set(runs.map((run) => run.runner))].sort((a, b) => a.localeCompare(b));
  if (chosen !== null && !runners.includes(chosen)) chosen = null;
  const everyone = chosen === null && runners.length > 1;
  const shown = runs.filter((run) => chosen === null || run.runner === chosen);
  const filter = control(
    "select",
    { "aria-label": "Show runs of", onchange: () => choose(runners[Number(filter.value)] ?? null) },
    el("option", { value: -1 }, "Everyone"),
    runners.map((name, value) =>
      el("option", { value, selected: name === chosen }, name || NO_NAME),
    ),
  );
  return el(
    "div.stack",
    el("div.row", el("h1", "History"), runners.length > 1 && filter),
    problems.map((text) => notice(text, "tiring")),
    uploadCard(),
    everyone ? roster(runners, runs) : drawProgress(shown),
    runs.length
      ? weeks(shown)
      : el(
          "div.stack.empty",
          el("p.muted", "No runs yet. They are listed here week by week."),
          demoButton(""),
        ),
  );
}

/** Such as "3 runs · 1 h 40 min · 18.2 km". @param {RunRow[]} runs */
function totals(runs) {
  /** @param {(run: RunRow) => number | null} figure */
  const sum = (figure) => runs.reduce((total, run) => total + (figure(run) ?? 0), 0);
  const [moving_s, distance_m] = [sum(movingOf), sum((run) => run.distance_m)];
  const some = runs.every((run) => run.distance_m) ? "" : "over ";
  return [
    `${runs.length} ${runs.length === 1 ? "run" : "runs"}`,
    moving_s && minutes(moving_s),
    distance_m && some + distance(distance_m),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** A row for each runner. @param {string[]} runners @param {RunRow[]} all newest first */
function roster(runners, all) {
  const rows = runners.map((runner) => {
    const runs = all.filter((run) => run.runner === runner);
    const recent = runs.filter((run) => Date.now() - +dateOf(run) < RECENT_MS);
    const judged = comparable(runs).filter((run) => run.started_at);
    const { level, text } = trendWords(trendOf(judged));
    /** @param {string} name @param {import("../draw/dom.js").Part[]} parts */
    const cell = (name, ...parts) => el("div", el("dt", name), el("dd", ...parts));
    return el(
      "li",
      el("button.name", { type: "button", onclick: () => choose(runner) }, runner || NO_NAME),
      el(
        "dl",
        cell(`Last run, ${day(dateOf(runs[0]))}`, chip(runs[0].level)),
        cell(judged[0]?.simulated ? "Trend (simulated)" : "Trend", chip(level, text)),
        cell("Last four weeks", totals(recent)),
        cell("Tires most often", mostTired(comparable(recent))),
      ),
    );
  });
  return el("section.section", el("h2", "Roster"), el("ul.card.roster", rows));
}

/** @param {RunRow[]} runs */
function mostTired(runs) {
  const tired = runs.flatMap(({ muscles }) =>
    muscles.filter(({ level }) => ["tiring", "fatigued"].includes(level)),
  );
  const times = (/** @type {MuscleRow} */ muscle) =>
    tired.filter(({ label }) => label === muscle.label).length;
  const [most] = tired.toSorted((a, b) => times(b) - times(a) || (b.score ?? 0) - (a.score ?? 0));
  return most
    ? `${capital(most.label)}, ${times(most)} of ${runs.length}`
    : runs.length
      ? "None"
      : "Not known";
}

/** @param {RunRow[]} runs newest first */
function weeks(runs) {
  /** @type {Map<number, RunRow[]>} */
  const byMonday = new Map();
  for (const run of runs) {
    const monday = mondayOf(run).getTime();
    if (!byMonday.get(monday)?.push(run)) byMonday.set(monday, [run]);
  }
  const waiting = [...byMonday];
  const list = el("div");
  const more = button("", "Earlier weeks", extend);
  function extend() {
    list.append(
      ...waiting.splice(0, WEEKS_AT_ONCE).map(([monday, found]) => week(new Date(monday), found)),
    );
    more.hidden = !waiting.length;
  }
  extend();
  return el("div.stack", list, more);
}

/** @param {Date} monday @param {RunRow[]} runs */
function week(monday, runs) {
  const year = monday.getFullYear() === new Date().getFullYear() ? "" : ` ${monday.getFullYear()}`;
  return el(
    "section.section.week",
    el("div.row", el("h2", `Week of ${day(monday)}${year}`), el("span.note", totals(runs))),
    el("ul.card.runs", runs.map(row)),
  );
}

/** @param {RunRow} run */
function row(run) {
  const when = dateOf(run).toLocaleString(undefined, {
    weekday: "short",
    day: "numeric",
    month: "short",
    hour: "2-digit",
    minute: "2-digit",
  });
  const heading = run.title || (run.started_at ? when : run.source || "Run");
  const about = [
    run.runner,
    run.started_at ? when : `time unknown, added ${when}`,
    ACTIVITIES[run.activity],
    run.source,
    run.rating && `felt ${run.rating} of 10`,
    run.simulated && "simulated",
    HOSTED && storedRuns.holds(run.key) && "in this browser",
  ];
  const figures = [
    run.distance_m && distance(run.distance_m),
    run.pace_s_per_km && pace(run.pace_s_per_km),
    run.activity === "run" && run.duration_s >= 60
      ? minutes(movingOf(run))
      : duration(run.duration_s),
  ];
  const fresh = el("i");
  fresh.style.width = `${100 * Math.min(1, (run.first_alert_s ?? Infinity) / movingOf(run))}%`;
  const lack = isArriving(run) ? "Catching up" : run.unfinished ? "Incomplete" : undefined;
  const pending = run.first_alert_s === null ? lack : undefined;
  return el(
    "li",
    el(
      "a",
      { href: `#after/${run.key}`, "data-level": run.level },
      el(
        "div",
        el("strong", heading),
        el("p.note", about.filter((text) => text && text !== heading).join(" · ")),
      ),
      chip(run.level, pending),
      el(
        "div.course",
        el(
          "p.row",
          el("span", !pending && outcome(run)),
          el("strong", figures.filter(Boolean).join(" · ")),
        ),
        el("div.meter", (run.level === "fresh" || run.first_alert_s !== null) && fresh),
      ),
    ),
  );
}
