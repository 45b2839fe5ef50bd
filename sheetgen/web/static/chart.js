// Pointing at periods in the chart, and leaving them out.

import { controls, set, submit } from "./forms.js";

const points = (chart) => [...chart.querySelectorAll("[role=option]")];
const isOut = (point) => point.getAttribute("aria-selected") === "true";
let active = null;

function point(at) {
  const chart = at.closest("svg");
  const readout = document.getElementById("readout");
  chart.querySelector(".active")?.classList.remove("active");
  chart.setAttribute("aria-activedescendant", (active = at.id));
  at.classList.add("active");
  readout.dataset.hint ??= readout.textContent;
  readout.textContent = at.getAttribute("aria-label");
}

function rest() {
  const readout = document.getElementById("readout");
  document.querySelector("#chart .active")?.classList.remove("active");
  readout.textContent = readout.dataset.hint ?? readout.textContent;
}

function toggle(at) {
  const form = at.closest("form");
  const code = at.dataset.period;
  if (!code) return;
  const items = controls(form, "exclude")[0].value.split(",").map((item) => item.trim());
  let named = items.filter((item) => item && item !== "none");
  at.setAttribute("aria-selected", !isOut(at));
  if (isOut(at)) named = [...(items.includes("none") ? ["manual"] : []), ...named, code];
  else if (named.includes(code)) named = named.filter((item) => item !== code);
  // It lies in a span, or sheetgen left it out by itself: from here on, every period is named.
  else named = ["manual", ...spans(at.closest("svg"))];
  set(form, { exclude: named.join() === "manual" ? "none" : named.join() });
  submit(form);
}

function spans(chart) {
  const runs = [[]];
  for (const one of points(chart)) isOut(one) ? runs.at(-1).push(one.dataset.period) : runs.push([]);
  const written = runs.map((run) => (run.length > 1 ? `${run[0]}..${run.at(-1)}` : run[0]));
  return [chart.dataset.elsewhere, ...written].filter(Boolean);
}

function press(event) {
  const all = points(event.target);
  const now = all.findIndex((one) => one.id === active);
  const moves = { ArrowLeft: now - 1, ArrowRight: now + 1, PageUp: now - 12, PageDown: now + 12, Home: 0, End: all.length };
  if (event.key in moves) point(all[Math.min(Math.max(moves[event.key], 0), all.length - 1)]);
  else if ([" ", "Enter"].includes(event.key) && all[now]) toggle(all[now]);
  else return;
  event.preventDefault();
}

export function watchChart(lane) {
  const under = (event) => event.target.closest("#chart [role=option]");
  lane.addEventListener("pointerover", (event) => under(event) && point(under(event)));
  lane.addEventListener("pointerout", (event) => under(event) && rest());
  lane.addEventListener("click", (event) => under(event) && toggle(under(event)));
  lane.addEventListener("keydown", (event) => event.target.id === "chart" && press(event));
  lane.addEventListener("focusin", ({ target }) => {
    if (target.matches("#chart:focus-visible")) point(document.getElementById(active) ?? points(target)[0]);
  });
}
