/** What a first visit is told: what this is, a demo, and the best path for this browser. */
import { startDemo } from "../app/live.js";
import { button, notice, prose } from "../app/ui.js";
import { el } from "../draw/dom.js";
import { drawLegs } from "../draw/legs.js";
import { describe } from "../pod/naming.js";

const PICTURED = {
  GM_L: "fatigued",
  GL_L: "tiring",
  VL_L: "fresh",
  GM_R: "fresh",
  GL_R: "fresh",
  VL_R: "fresh",
};

/** @param {string} classes */
export function demoButton(classes) {
  return button(classes, "Try a demo run", async () => {
    await startDemo();
    location.hash = "running";
  });
}

export function welcome() {
  const muscles = Object.entries(PICTURED).map(([name, level]) => ({ ...describe(name), level }));
  return el(
    "header.card.welcome",
    el("h1", "Know which muscle is tiring, while you run"),
    el(
      "p",
      "Leggings with a small pod read the electrical activity of your calves and thighs. ",
      "The pod buzzes when a muscle tires, and this app shows which one, where on your route, ",
      "and whether you last longer from week to week. It needs no account, and your runs stay with you.",
    ),
    el(
      "div",
      demoButton(".primary"),
      el("p.note", "A simulated run, played in half a minute. No pod needed."),
    ),
    el("div.picture", { "aria-hidden": "true" }, drawLegs(muscles)),
  );
}

/** What to do in a browser that cannot reach a pod. @param {string} obstacle */
export function withoutBluetooth(obstacle) {
  const { userAgent, maxTouchPoints } = navigator;
  const apple =
    /iPhone|iPad|iPod/.test(userAgent) || (/Macintosh/.test(userAgent) && maxTouchPoints > 1);
  if (!apple || !isSecureContext) return notice(obstacle);
  /** @param {string} title @param {string} text */
  const way = (title, text) => el("li", el("strong", title), " ", prose(text));
  return el(
    "div.notice.stack",
    { "data-level": "unknown" },
    el(
      "p",
      "Safari and Chrome on an iPhone or iPad have no Web Bluetooth. Your pod is fine, and there are two ways:",
    ),
    el(
      "ol.ways",
      way(
        "For this app, live:",
        "open this address in a browser that adds Web Bluetooth, such as Bluefy, which is free on the App Store. Keep it in front while you run. myostride has not been tested in it.",
      ),
      way(
        "With no phone:",
        "the pod buzzes by itself when a muscle tires or a sensor comes loose, and logs the run. Afterwards, connect it to this page in Chrome on a computer or an Android phone, or use `myostride sync`.",
      ),
    ),
  );
}
