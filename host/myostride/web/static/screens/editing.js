/** What a runner adds to a run, or changes in it. */
import { dateOf, libraryOf } from "../app/library.js";
import { live } from "../app/live.js";
import { UNDER_WAY } from "../app/stored-runs.js";
import { button, complain, control, field, refresh, toast } from "../app/ui.js";
import { el, fold, unfolded } from "../draw/dom.js";
import { date, elapsed } from "../draw/format.js";
import { LIMITS } from "../tables.js";

const EDIT = "Edit this run";

/** One tap rates the run, and a second on the same number takes that back. @param {OpenRun} run */
export function feelCard({ key, view: { about } }) {
  const [low, high] = LIMITS.rating;
  let { rating } = about;
  const keys = Array.from({ length: high - low + 1 }, (_, i) =>
    el("button", { type: "button", onclick: () => rate(low + i).catch(complain) }, low + i),
  );
  const show = () => keys.forEach((each, i) => (each.ariaPressed = String(low + i === rating)));
  /** @param {number} tapped */
  async function rate(tapped) {
    const wanted = tapped === rating ? null : tapped;
    await libraryOf(key).edit(key, { rating: wanted });
    rating = wanted;
    show();
  }
  show();
  return el(
    "section.card.feel",
    el(
      "div.row",
      el("h2", "How hard did it feel?"),
      el("span.note", `${low} easy, ${high} all out`),
    ),
    el("div.scale", { role: "group", "aria-label": "How hard the run felt" }, keys),
    about.notes && el("p.remarks", about.notes),
  );
}

/** @param {OpenRun} run @param {RunRow[]} all */
export function editFold(run, all) {
  const { key, runner, view } = run;
  const [min, max] = LIMITS.marks.heart_rate;
  const { characters } = LIMITS;
  const title = control("input", { value: view.about.title, maxlength: characters.title });
  const notes = control("textarea", { rows: 3, maxlength: characters.notes }, view.about.notes);
  const name = control("input", { value: runner, maxlength: characters.runner });
  const most = control("input", { type: "number", min, max, value: view.max_heart_rate });
  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    const untouched = most.value === most.defaultValue; // then it is the former runner's
    const changes = {
      title: title.value.trim(),
      notes: notes.value.trim(),
      runner: name.value.trim(),
      max_heart_rate: untouched ? null : most.valueAsNumber || null,
    };
    try {
      await libraryOf(key).edit(key, changes);
    } catch (error) {
      return complain(error);
    }
    unfolded.delete(EDIT);
    toast("Saved.");
    refresh();
  }
  return fold(
    EDIT,
    "title, notes, runner",
    el(
      "form.stack",
      { onsubmit, "data-controls": true },
      field("Title", title),
      field("Notes", notes),
      el(
        "div.fields",
        field("Runner", name),
        field("Their maximum heart rate", most, "Beats a minute. 220 minus age is a rough guide."),
      ),
      el("div.actions", el("button.button.primary", "Save")),
    ),
    management(run, all),
  );
}

/** @param {OpenRun} run @param {RunRow[]} all */
function management({ key, logs }, all) {
  const library = libraryOf(key);
  /** @param {() => Promise<string>} change gives the screen to go to */
  const once = (change) => async () => {
    if (live.now.active && live.now.key === key) throw new Error(UNDER_WAY);
    const next = await change();
    if (`#${next}` === location.hash) refresh();
    else if (next) location.hash = next;
  };
  const split = once(async () => {
    await library.split(key);
    toast("The run is split. Its parts are listed here.");
    return "history";
  });
  const remove = once(async () => {
    if (!confirm("Delete this run for good?")) return "";
    await library.remove(key);
    return "history";
  });
  const others = logs ? neighbours(key, all).filter((run) => library.holds(run.key)) : [];
  const choice = control(
    "select",
    others.map((run) => el("option", { value: run.key }, described(run))),
  );
  const join = once(async () => {
    const joined = await library.join(key, choice.value);
    toast("The two are one run now.");
    return `after/${joined}`;
  });
  return el(
    "div.stack.manage",
    { "data-controls": true },
    logs > 1 && [
      el("p", "This run is made of several pods' logs. If they were not one runner's, split it."),
      el("div.actions", button("", "Split this run", split)),
    ],
    others.length > 0 && [
      field("Another pod's log of this same run", choice),
      el("div.actions", button("", "Join the two", join)),
    ],
    el("div.actions", button(".danger", "Delete this run", remove)),
  );
}

/** The pods' runs that could be of the same outing, the nearest first. @param {string} key @param {RunRow[]} all */
function neighbours(key, all) {
  const own = all.find((run) => run.key === key);
  if (!own) return [];
  const apart_s = (/** @type {RunRow} */ run) => Math.abs(+dateOf(run) - +dateOf(own)) / 1000;
  const near = (/** @type {RunRow} */ run) =>
    !run.started_at || !own.started_at || apart_s(run) <= LIMITS.join_s;
  return all
    .filter((run) => run !== own && run.logs && run.activity === own.activity && near(run))
    .sort((a, b) => apart_s(a) - apart_s(b));
}

/** @param {RunRow} run */
function described({ runner, source, started_at, duration_s }) {
  return [runner, source, date(started_at), elapsed(duration_s)].filter(Boolean).join(" · ");
}
