// Moving about a checked workbook's cells, and asking about one.

import { valuesOf } from "./forms.js";
import { run } from "./tasks.js";

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

// Text may run on over several columns.
function columnOf(cell) {
  return [...cell.parentElement.cells].slice(0, cell.cellIndex).reduce((sum, one) => sum + one.colSpan, 0);
}

function neighbour(cell, [down, across]) {
  if (across) return cell.parentElement.cells[cell.cellIndex + across];
  const row = cell.closest("tbody").rows[cell.parentElement.sectionRowIndex + down];
  return [...(row?.cells ?? [])].findLast((one) => columnOf(one) <= columnOf(cell));
}

function focus(cell) {
  cell.closest("table").querySelector("[tabindex]").removeAttribute("tabindex");
  cell.tabIndex = 0;
  cell.focus();
}

export function watchGrid(form) {
  const look = (place) => run("look", valuesOf(form, place), document.getElementById("sheet"));
  const explain = (cell) => look({ at_sheet: cell.closest("table").dataset.sheet, at_cell: cell.id.slice(5) });
  const under = (event) => event.target.closest(".cells tbody td");
  let before = null;

  form.addEventListener("click", (event) => {
    const button = event.target.closest("[data-look]");
    if (button) look(JSON.parse(button.dataset.look));
    else if (under(event)) focus(under(event)), explain(under(event));
  });
  form.addEventListener("keydown", (event) => {
    const cell = under(event);
    if (!cell || !(event.key in MOVES || [" ", "Enter"].includes(event.key))) return;
    event.preventDefault();
    if (!(event.key in MOVES)) return explain(cell);
    const next = neighbour(cell, MOVES[event.key]);
    if (next?.matches("td")) focus(next);
  });
  form.addEventListener("replacing", () => {
    const cells = form.querySelector(".cells");
    before = cells && { place: cells.dataset.place, left: cells.scrollLeft, top: cells.scrollTop };
  });
  form.addEventListener("shown", () => {
    if (form.querySelector("#verdict > .problem > .question")) form.querySelector(".more").open = true;
    const cells = form.querySelector(".cells");
    if (!cells) return;
    if (before?.place === cells.dataset.place) cells.scrollTo(before);
    const [frame, cell] = [cells, cells.querySelector("[tabindex]")].map((one) => one.getBoundingClientRect());
    const covered = cells.querySelector(".headings [tabindex]") ? 20 : 42;
    if (cell.top < frame.top + covered || cell.bottom > frame.bottom) cells.scrollTop += cell.top - frame.top - frame.height / 3;
    if (cell.right < frame.left + 60 || cell.left > frame.right - 60) cells.scrollLeft += cell.left - frame.left - frame.width / 2;
  });
}
