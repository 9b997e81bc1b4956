/** This device's own pods: pairing one, setting it up, and coming back to it after a reload. */
import { addKey, forgetKey, pairings, setRunner } from "../app/keys.js";
import { disconnect, live } from "../app/live.js";
import { awaitedPods, connectPod, followers, pairPod } from "../app/pods.js";
import { settings } from "../app/settings.js";
import { button, complain, control, field, notice, prose, sheet, slot, toast } from "../app/ui.js";
import { el } from "../draw/dom.js";
import { LIMITS } from "../tables.js";
import { mayScan, scan } from "./scanner.js";

/** @import { Follower } from "../pod/follower.js" */

/** @param {string} value */
function nameBox(value) {
  return control("input", {
    value,
    maxlength: LIMITS.characters.runner,
    autocomplete: "given-name",
  });
}

/** One tap for each pod that the browser could not connect again by itself. */
export function comingBack() {
  const box = el("aside", { "aria-label": "Reconnect" });
  const show = slot(box, (/** @type {string[]} */ pods) => [
    pods.length > 0 &&
      el(
        "section.card.stack.back",
        el(
          "p",
          el("strong", "The page was reloaded. "),
          "A pod that is on keeps logging, and the app will catch up.",
        ),
        el(
          "div.actions",
          pods.map((pod) => button(".primary", `Reconnect pod ${pod}`, () => connectPod(pod))),
          followers.size === 0 && button("", "Not now", disconnect),
        ),
      ),
  ]);
  const update = () => {
    show(awaitedPods());
    box.hidden = !awaitedPods().length;
  };
  live.addEventListener("change", update);
  update();
  return box;
}

export function pairButton() {
  return button("", "Pair a new pod", () => {
    const name = nameBox(settings.runner);
    const begin = () => {
      dialog.close();
      return pairPod(name.value.trim());
    };
    const dialog = sheet(
      "Pair a new pod",
      el(
        "p",
        "Switch the pod on and choose it from the list. Then hold its button for three seconds, to show that it is yours.",
      ),
      field("Who wears it?", name, "Its runs are filed under this name."),
      el(
        "p.note",
        "A pod has one key. Pairing it here locks out any device that had the old one, until you give it the new code.",
      ),
      el(
        "div.actions",
        button(".primary", "Choose the pod", begin),
        button("", "Cancel", () => dialog.close()),
      ),
    );
  });
}

/** What can be done with a pod of this device's. @param {string} name as its state has it */
export function podActions(name) {
  const pod = [...followers.values()].find(({ state }) => state.name === name);
  if (!pod?.settings) return [];
  const lacking = pod.lacking.map(({ run, message }) => [
    notice(message, "tiring"),
    button(".danger", "Give up and erase it", async () => {
      const fate = (await pod.isKept(run))
        ? "What has arrived here is kept."
        : "None of it is on this device, so it will be lost for good.";
      if (confirm(`Erase this run from the pod? ${fate}`)) await pod.giveUp(run);
    }),
  ]);
  return [
    !pod.settings.side &&
      el(
        "p.note",
        "This pod does not know which leg it is on. Set it up, so that two pods make one run.",
      ),
    el(
      "div.actions",
      button(pod.settings.side ? "" : ".primary", "Set up this pod", () => setUp(pod)),
    ),
    ...lacking.flat(),
  ];
}

/** What changes `podActions`. */
export function podFacts() {
  return [...followers.values()].map(({ settings: own, lacking }) => [own?.side, lacking]);
}

/** @param {Follower} pod */
function setUp(pod) {
  const now = /** @type {NonNullable<Follower["settings"]>} */ (pod.settings);
  /** @param {number} chosen @param {string[]} names */
  const choice = (chosen, names, first = 0) =>
    control(
      "select",
      names.map((name, i) =>
        el("option", { value: first + i, selected: first + i === chosen }, name),
      ),
    );
  const runner = nameBox(pod.runner);
  const side = choice(now.side, ["Not said", "Left", "Right"]);
  const activity = choice(now.activity, ["Running", "Repetitions", "A hold"]);
  const sensitivity = choice(
    now.sensitivity,
    ["1, fewest alerts", "2", "3, usual", "4", "5, earliest alerts"],
    1,
  );
  const names = control("input", { value: now.names, autocapitalize: "characters" });
  const [buzz, auto] = [now.buzz, now.auto].map((on) =>
    control("input", { type: "checkbox", checked: Boolean(on) }),
  );
  const problem = el("div", { role: "alert" });
  async function save() {
    try {
      await setRunner(pod.state.name, runner.value.trim());
      pod.runner = runner.value.trim();
      const wanted = {
        side: Number(side.value),
        activity: Number(activity.value),
        sensitivity: Number(sensitivity.value),
        names: names.value.replaceAll(" ", ""),
        buzz: Number(buzz.checked),
        auto: Number(auto.checked),
      };
      const changes = Object.entries(wanted).filter(
        ([key, value]) => value !== Reflect.get(now, key),
      );
      if (changes.length) await pod.configure(Object.fromEntries(changes));
    } catch (error) {
      return problem.replaceChildren(notice(/** @type {Error} */ (error).message, "fatigued"));
    }
    dialog.close();
    toast("The pod is set up.");
  }
  const dialog = sheet(
    `Set up pod ${pod.state.name}`,
    el(
      "div.fields.short",
      field("Who wears it?", runner),
      field("Leg", side),
      field("Activity", activity),
      field("Sensitivity", sensitivity),
    ),
    field(
      "Muscles, in the order of its leads",
      names,
      "GM is the inner calf, GL the outer calf and VL the outer thigh.",
    ),
    el(
      "div",
      el("label.check", buzz, "Buzz for alerts"),
      el("label.check", auto, "Start a run when I set off"),
    ),
    pod.code && codeBox(pod.code),
    problem,
    el(
      "div.actions",
      button(".primary", "Save", save),
      button("", "Cancel", () => dialog.close()),
    ),
  );
}

/** @param {string} code */
function codeBox(code) {
  return el(
    "details",
    el("summary", "Use this pod from another device too"),
    field(
      "Its pairing code",
      control("input", { value: code, readonly: true }),
      "Paste it on another phone, or after `myostride pair --code` on a computer. It shows only until you leave this page. Whoever has it can read the pod.",
    ),
  );
}

export async function keysPanel() {
  const list = el("ul.stack");
  const code = control("input", {
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
  });
  const wearer = nameBox(settings.runner);
  async function refresh() {
    const rows = (await pairings()).map(({ pod_id, runner }) => {
      const name = nameBox(runner);
      name.addEventListener("change", () => setRunner(pod_id, name.value.trim()).catch(complain));
      const forget = button(".quiet", "Forget", () => forgetKey(pod_id).then(refresh));
      return el("li.row.key-row", field(`Pod ${pod_id} is worn by`, name), forget);
    });
    list.replaceChildren(...rows);
  }
  /** @param {string | null} text */
  async function add(text) {
    if (text === null) return;
    toast(`Pod ${await addKey(text, wearer.value.trim())} is paired with this device.`);
    code.value = "";
    await refresh();
  }
  await refresh().catch(() => {}); // the browser's refusal to store shows when a key is added
  return el(
    "details",
    { ontoggle: () => refresh().catch(complain) },
    el("summary", "Pod keys on this device"),
    el(
      "div.stack",
      list,
      el(
        "p.note",
        prose(
          "For a pod that is paired already, scan or paste the code from `myostride pair` or from the other phone.",
        ),
      ),
      el("div.fields", field("Pairing code", code), field("Who wears that pod?", wearer)),
      el(
        "div.actions",
        mayScan() && button("", "Scan the QR code", async () => add(await scan())),
        button("", "Add key", () => add(code.value)),
      ),
    ),
  );
}
