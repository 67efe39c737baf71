"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const panel = document.getElementById("detail");
let current = null; // the cell whose detail is open
let pinned = false; // chosen by click, tap or keyboard, so that the pointer does not close it

// Everything is added as text, never as markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function describe(detail) {
  const heads = ["", "Value", "MCSE", "z"].slice(0, detail.verdict ? 4 : 3);
  const line = ([name, ...numbers]) =>
    element("tr", {}, element("th", { scope: "row" }, name),
      ...numbers.slice(0, heads.length - 1).map((text) => element("td", {}, text)));
  panel.replaceChildren(
    detail.verdict ? element("span", { className: `badge ${detail.verdict}` }, detail.verdict) : "",
    element("b", {}, detail.title),
    element("p", { className: "muted" }, detail.design),
    element("table", {},
      element("thead", {}, element("tr", {}, ...heads.map((text) => element("th", {}, text)))),
      element("tbody", {}, ...detail.numbers.map(line))),
    ...detail.findings.map((id) =>
      element("p", {}, element("a", { href: `#finding-${id}` }, id), " ", data.findings[id] ?? "")),
    ...detail.facts.map(([name, text]) =>
      element("p", {}, element("span", { className: "muted" }, `${name}: `), text)),
  );
}

function place() {
  if (!current) return;
  const cell = current.getBoundingClientRect();
  const frame = current.closest(".scroll").getBoundingClientRect();
  const outOfSight = cell.bottom < Math.max(0, frame.top) || cell.top > Math.min(innerHeight, frame.bottom);
  panel.style.visibility = outOfSight ? "hidden" : "";
  const { offsetWidth: width, offsetHeight: height } = panel;
  const room = document.documentElement.clientWidth;
  // Beside the table if there is room, so that no number is covered.
  const beside = frame.right + width + 24 < room;
  const left = beside ? frame.right + 16 : Math.min(cell.left, room - width - 8);
  const below = cell.bottom + height + 14 < innerHeight ? cell.bottom + 6 : cell.top - height - 6;
  const top = beside ? Math.min(cell.top - 12, innerHeight - height - 8) : below;
  panel.style.left = `${Math.max(8, left)}px`;
  panel.style.top = `${Math.max(8, top)}px`;
}

function show(cell, pin) {
  current?.removeAttribute("aria-describedby");
  current = cell;
  pinned = Boolean(cell && pin);
  panel.hidden = !cell;
  panel.classList.toggle("pinned", pinned);
  if (!cell) return;
  cell.setAttribute("aria-describedby", panel.id);
  describe(data.cells[cell.dataset.cell]);
  place();
}

function neighbour(cell, key) {
  const step = key === "ArrowLeft" || key === "ArrowUp" ? -1 : 1;
  const across = key === "ArrowLeft" || key === "ArrowRight";
  const line = across
    ? [...cell.parentElement.cells]
    : [...cell.closest("table").rows].map((row) => row.cells[cell.cellIndex]);
  const filled = line.filter((each) => each?.dataset.cell);
  return filled[filled.indexOf(cell) + step];
}

const cellOf = (event) => event.target.closest?.("td[data-cell]") ?? null;

// Each table is one stop for the Tab key; the arrow keys move within it.
for (const table of document.querySelectorAll("table.numbers")) {
  table.querySelectorAll("td[data-cell]").forEach((cell, index) => (cell.tabIndex = index ? -1 : 0));
}
document.addEventListener("change", ({ target }) => {
  target.closest("[data-view]").dataset.view = target.value;
});
document.addEventListener("pointermove", (event) => {
  const cell = cellOf(event);
  if (event.pointerType === "mouse" && !pinned && cell !== current) show(cell, false);
});
document.addEventListener("focusin", (event) => {
  const cell = cellOf(event);
  if (cell) {
    cell.closest("table").querySelector("td[tabindex='0']").tabIndex = -1;
    cell.tabIndex = 0;
  }
  if (!panel.contains(event.target)) show(cell, true);
});
document.addEventListener("click", (event) => {
  if (!panel.contains(event.target) || event.target.closest("a")) show(cellOf(event), true);
});
document.addEventListener("keydown", (event) => {
  const cell = cellOf(event);
  if (event.key === "Escape") show(null);
  if (cell && event.key.startsWith("Arrow") && !event.altKey && !event.metaKey) {
    event.preventDefault();
    neighbour(cell, event.key)?.focus();
  }
});
addEventListener("scroll", place, true);
addEventListener("resize", place);
