// The forms outlast a reload. Their files are still on the server, so they need only be sent again.

import { TICKED, changed, offerRegions, set } from "./forms.js";

const fields = (form) => [...form.querySelectorAll("[name]:not(.lane *), [data-name]")];
const held = (field) => (field.matches(TICKED) ? "checked" : field.name ? "value" : "textContent");

async function restore(form, values) {
  for (const [at, field] of fields(form).entries()) {
    if (field.id === "country") set(form, { holidays: values[at] });
    if (field.id === "region") await offerRegions();
    field[held(field)] = values[at];
    if (!field.name && values[at]) field.closest(".drop").classList.add("holding");
  }
  if (form.querySelector(".holding:not(.small)")) form.classList.remove("empty");
  changed(form);
}

export function watchReloads() {
  // The path holds the token, so a later server on the same port starts afresh.
  const key = location.pathname;
  addEventListener("pagehide", () => {
    const values = [...document.forms].map((form) => fields(form).map((field) => field[held(field)]));
    sessionStorage.setItem(key, JSON.stringify(values));
  });
  if (performance.getEntriesByType("navigation")[0]?.type === "navigate") return;
  JSON.parse(sessionStorage.getItem(key))?.forEach((values, at) => restore(document.forms[at], values));
}
