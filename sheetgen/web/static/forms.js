// A form holds all of a tab's choices, and sends them whole with every task.

import { ask, clear, complain, occupy, run } from "./tasks.js";

export const PASTED = "pasted.txt";
export const TICKED = "[type=checkbox], [type=radio]";
const sent = new WeakMap();

export const laneOf = (form) => document.getElementById(form.dataset.lane);
export const controls = (form, name) => [...form.querySelectorAll(`[name="${CSS.escape(name)}"]`)];

export function valuesOf(form, more = {}) {
  const values = new URLSearchParams(new FormData(form));
  for (const [name, value] of Object.entries(more)) values.set(name, value);
  return values;
}

export function submit(form, isTyping = false) {
  sent.set(form, choicesOf(form));
  // A download's receipt is about the earlier choices.
  for (const lane of form.querySelectorAll("#built:not([aria-busy])")) clear(lane);
  return run(form.dataset.task, valuesOf(form), laneOf(form), isTyping);
}

function choicesOf(form) {
  return String(valuesOf(form, { marks: "" }));
}

// A live form follows every change. The others wait for their button.
export function changed(form, isTyping = false) {
  if (!("live" in form.dataset) || form.classList.contains("empty")) return;
  if (sent.get(form) !== choicesOf(form)) submit(form, isTyping);
}

export function set(form, values) {
  for (const [name, value] of Object.entries(values)) {
    for (const control of controls(form, name)) {
      if (control.matches(TICKED)) control.checked = control.value === value;
      else if (control.closest(".drop")) hold(control.closest(".drop"), []);
      else control.value = value;
      // A region, such as GB-ENG, is not among the countries.
      if (control.id === "country" && control.value !== value) control.add(new Option(value, value, false, true));
    }
  }
}

export async function offerRegions() {
  const [countries, list] = ["country", "region"].map((id) => document.getElementById(id));
  const country = countries.value;
  list.replaceChildren();
  list.hidden = true;
  const regions = country ? await ask(`regions/${country}`) : [];
  if (country !== countries.value) return;
  list.replaceChildren(new Option("Whole country", ""), ...regions.map(([code, name]) => new Option(name, code)));
  list.hidden = !regions.length;
}

// Show these stored files in a drop zone, and make them its value.
function hold(zone, files, label = files.length > 1 ? `${files.length} files` : files[0]?.name) {
  zone.querySelector("[type=hidden]").value = files.map((file) => file.key).join("\n");
  zone.querySelector("[data-name]").textContent = label ?? "";
  zone.classList.toggle("holding", Boolean(label));
}

export async function receive(zone, files) {
  const lane = laneOf(zone.closest("form"));
  const limit = Number(document.body.dataset.limit);
  const large = files.find((file) => file.size > limit);
  if (large) {
    const advice = "Save only the rows and columns you need.";
    return complain(lane, `${large.name} is more than the limit of ${limit / 1e6} MB. ${advice}`);
  }
  if (files.length > 1 && !zone.querySelector("[multiple]")) return complain(lane, "Drop one file at a time here.");
  const stored = await occupy(lane, "Reading", async ({ signal }, report) => {
    const kept = [];
    for (const body of files) {
      if (files.length > 1) report([kept.length, files.length]);
      kept.push(await ask(`files?name=${encodeURIComponent(body.name)}`, { method: "POST", body, signal }));
    }
    return kept;
  });
  if (stored) take(zone, stored);
}

export function take(zone, files, label, values = {}) {
  const form = zone.closest("form");
  const before = zone.querySelector("[data-name]").textContent;
  hold(zone, files, label);
  if (zone.matches(".small")) return "live" in form.dataset ? changed(form) : clear(laneOf(form));
  // Answers about one file would misread another. A corrected copy of the same file keeps them.
  if (before !== files[0]?.name || before === PASTED) forget(form);
  set(form, { example: "", ...values });
  form.querySelectorAll(".stage > .lane").forEach(clear);
  form.classList.toggle("empty", !zone.matches(".holding"));
  if (zone.matches(".holding")) submit(form);
}

function forget(form) {
  const about = form.querySelectorAll("[data-group]:not([data-group=Method]) [name], [name=exclude], [name=events]");
  set(form, Object.fromEntries([...about].map((control) => [control.name, ""])));
}
