// The panel that gives one cell's detail.
"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const panel = document.getElementById("detail");
const GAP = 8;
let current = null; // the cell whose detail is open
let pinned = false; // chosen by click, tap or keyboard, so that the pointer does not close it
let pressed = false; // a pointer is down, so the focus that it brings must wait for its click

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
  const fact = (name, ...content) =>
    element("p", {}, element("span", { className: "muted" }, `${name}: `), ...content);
  const advice = ([usable, lead, remark]) =>
    element("p", { className: usable ? "advice usable" : "advice" }, element("b", {}, lead), " ", remark);
  const terms = "MCSE is the Monte Carlo standard error." +
    (detail.verdict ? " z is the printed number's distance in such errors; up to 3 agrees." : "");
  panel.replaceChildren(
    element("button", { ariaLabel: "Close", tabIndex: -1, onclick: dismiss }, "×"),
    element("b", {}, detail.title),
    element("p", { className: "muted" }, detail.design),
    detail.advice ? advice(detail.advice) : "",
    element("table", {},
      element("thead", {}, element("tr", {}, ...heads.map((text) => element("th", {}, text)))),
      element("tbody", {}, ...detail.numbers.map(line))),
    detail.verdict
      ? fact("The printed number is", element("span", { className: `badge ${detail.verdict}` }, detail.verdict))
      : "",
    ...detail.findings.map((id) =>
      element("p", {}, element("a", { href: `#finding-${id}` }, id), " ", data.selections[`finding-${id}`]?.title ?? "")),
    ...detail.facts.map(([name, text]) => fact(name, text)),
    element("p", {}, element("small", {}, terms)),
  );
}

// Beside the table or the cell where there is room, and otherwise at the far end of the window.
// Either way the cell and its neighbours above and below stay in reach.
function place() {
  if (!current) return;
  const cell = current.getBoundingClientRect();
  const frame = current.closest(".scroll").getBoundingClientRect();
  const room = document.documentElement.clientWidth;
  const outOfSight = cell.bottom < Math.max(0, frame.top) || cell.top > Math.min(innerHeight, frame.bottom);
  panel.style.visibility = outOfSight ? "hidden" : "";
  const width = panel.offsetWidth;
  const sides = [frame.right + 2 * GAP, cell.right + GAP, cell.left - width - GAP];
  const left = sides.find((side) => side >= GAP && side + width + GAP <= room);
  const [above, below] = [cell.top, innerHeight - cell.bottom];
  const most = left ? innerHeight : Math.min(0.45 * innerHeight, Math.max(above, below));
  panel.style.maxHeight = `${most - 2 * GAP}px`;
  const lowest = innerHeight - panel.offsetHeight - GAP;
  const top = left ? Math.min(cell.top - GAP, lowest) : above > below ? GAP : lowest;
  panel.style.left = `${left ?? (room - width) / 2}px`;
  panel.style.top = `${Math.max(GAP, top)}px`;
}

function show(cell, pin) {
  current?.removeAttribute("aria-describedby");
  current = cell;
  pinned = Boolean(cell && pin);
  panel.hidden = !cell;
  panel.classList.toggle("pinned", pinned);
  if (!cell) return;
  cell.setAttribute("aria-describedby", panel.id);
  const frame = cell.closest(".scroll");
  if (frame.nextSibling !== panel) frame.after(panel); // so that Tab leads on to the panel's links
  describe(data.cells[cell.dataset.cell]);
  place();
}

function dismiss() {
  if (panel.contains(document.activeElement)) current.focus({ preventScroll: true });
  show(null);
}

function neighbour(cell, key) {
  const step = key === "ArrowLeft" || key === "ArrowUp" ? -1 : 1;
  const across = key === "ArrowLeft" || key === "ArrowRight";
  const line = across
    ? [...cell.parentElement.cells]
    : [...cell.closest("table").rows].map((row) => row.cells[cell.cellIndex]);
  const filled = line.filter((each) => each?.dataset.cell && each.offsetParent);
  return filled[filled.indexOf(cell) + step];
}

// Each table is one stop for the Tab key; the arrow keys move within it.
function makeTabStop(cell) {
  cell.closest("table").querySelector("td[tabindex='0']")?.setAttribute("tabindex", -1);
  cell.tabIndex = 0;
}

const cellOf = (event) => event.target.closest?.("td[data-cell]") ?? null;

for (const table of document.querySelectorAll("table.numbers")) {
  table.querySelectorAll("td[data-cell]").forEach((cell, index) => (cell.tabIndex = index ? -1 : 0));
}
document.addEventListener("pointerdown", () => (pressed = true));
document.addEventListener("pointermove", (event) => {
  const cell = cellOf(event);
  if (event.pointerType === "mouse" && !pinned && cell !== current) show(cell, false);
});
document.addEventListener("focusin", (event) => {
  const cell = cellOf(event);
  if (cell) makeTabStop(cell);
  if (!pressed && !panel.contains(event.target)) show(cell, true);
});
document.addEventListener("click", (event) => {
  pressed = false;
  if (!panel.contains(event.target) || event.target.closest("a")) show(cellOf(event), true);
});
document.addEventListener("keydown", (event) => {
  const cell = cellOf(event);
  pressed = false;
  if (event.key === "Escape") dismiss();
  if (cell && event.key === "Enter") show(cell, true);
  if (cell && event.key.startsWith("Arrow") && !event.altKey && !event.metaKey) {
    event.preventDefault();
    neighbour(cell, event.key)?.focus();
  }
});
addEventListener("scroll", place, true);
addEventListener("resize", place);
