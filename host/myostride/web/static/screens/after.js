/** After the run: the report's own drawing of it, beside this runner's usual run. */
import { DEMO_KEY, demo } from "../app/demo.js";
import { allRuns, libraryOf } from "../app/library.js";
import { live } from "../app/live.js";
import { notice, refresh } from "../app/ui.js";
import { el } from "../draw/dom.js";
import { drawRun } from "../draw/run.js";
import { pause } from "../pod/client.js";
import { editFold, feelCard } from "./editing.js";
import { shareFold } from "./sharing.js";
import { retryCard } from "./upload.js";
import { usualCard } from "./usual.js";
import { watchFold, watchInvitation } from "./watch.js";
import { demoButton } from "./welcome.js";

const LISTING_MS = 2000;

/** The run on the screen, which a dropped watch file is for. */
export const shown = { key: "" };

/** @type {DrawScreen} */
export async function after(signal, wanted) {
  if (wanted === DEMO_KEY) return demoRun();
  const listing = allRuns();
  const key = wanted || (live.now.active && live.now.key) || latest(await listing);
  if (key === DEMO_KEY) return demoRun();
  if (!key) {
    return el(
      "div.card.stack.empty",
      el("h1", "No runs yet"),
      el("p.muted", "Your latest run is explained here: which muscle tired, when and where."),
      el("div.actions", demoButton(".primary"), el("a.button", { href: "#history" }, "Add a file")),
    );
  }
  const library = libraryOf(key);
  let { behind } = live;
  const run = await library.open(key, behind);
  // The first listing after an update reads every run, and this one need not wait for that.
  const listed = await Promise.race([listing, pause(LISTING_MS)]);
  if (!listed && !live.now.active) void listing.then(() => signal.aborted || refresh());
  const runs = listed ? listed.runs : [];
  if (!signal.aborted) shown.key = run.key;
  signal.addEventListener("abort", () => (shown.key = ""));
  function onceCaughtUp() {
    if (behind && !live.behind) refresh();
    behind = live.behind;
  }
  if (!run.view.complete) live.addEventListener("change", onceCaughtUp, { signal });
  const rest =
    !run.view.complete && !behind && notice("Connect the pod to fetch the rest of this run.");
  return drawRun(run.view, {
    cards: [rest || usualCard(run, runs), retryCard(run), feelCard(run), watchInvitation(run)],
    folds: [editFold(run, runs), watchFold(run), shareFold(run, library)],
  });
}

/** @param {Awaited<ReturnType<typeof allRuns>>} listing */
function latest({ runs, problems }) {
  if (!runs.length && problems.length) throw new Error(problems[0]);
  return runs.at(0)?.key;
}

async function demoRun() {
  const run = await demo.open(DEMO_KEY);
  const next = el(
    "section.card.stack",
    el("h2", "That was a simulation"),
    el(
      "p",
      "Nobody ran it, and it is not stored. Your own runs get this page, and add up in History.",
    ),
    el("a.button.primary", { href: "#before" }, "Set up your pod"),
  );
  return drawRun(run.view, { cards: [null, next], folds: [shareFold(run, demo)] });
}
