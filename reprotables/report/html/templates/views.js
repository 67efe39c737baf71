// Each table's view, and the cells that a finding or a conclusion has marked. Both are kept in
// the browser's history, so that Back returns to the page as it was left.
const tables = [...document.querySelectorAll("article.table")];
const cells = new Map([...document.querySelectorAll("td[data-cell]")].map((cell) => [Number(cell.dataset.cell), cell]));
let selected = null; // a key of data.selections

function setView(table, view) {
  const choice = table.querySelector(`input[value="${view}"]`);
  if (!choice) return;
  choice.checked = true;
  table.dataset.view = view;
}

function remember() {
  const views = tables.map((table) => table.dataset.view);
  const narrowed = tables.map((table) => table.classList.contains("narrowed"));
  const offsets = tables.map((table) => table.querySelector(".scroll")).map((box) => [box.scrollLeft, box.scrollTop]);
  history.replaceState({ views, narrowed, offsets, selected }, "");
}

function restore(state) {
  select(state.selected);
  tables.forEach((table, index) => {
    setView(table, state.views[index]);
    narrow(table, state.narrowed[index]);
    table.querySelector(".scroll").scrollTo(...state.offsets[index]);
  });
}

function narrow(table, wanted) {
  table.classList.toggle("narrowed", wanted);
  const button = table.querySelector(".selection .rows-shown");
  if (button) button.textContent = wanted ? "Show all rows" : "Show only their rows";
}

function select(key) {
  selected = key;
  for (const cell of document.querySelectorAll("[data-marked]")) delete cell.dataset.marked;
  for (const banner of document.querySelectorAll(".selection")) banner.hidden = true;
  for (const table of tables) narrow(table, false);
  const selection = data.selections[key];
  for (const [id, numbers] of selection?.tables ?? []) {
    const table = document.getElementById(`table-${id}`);
    const banner = table.querySelector(".selection");
    const toggle = () => {
      narrow(table, !table.classList.contains("narrowed"));
      reveal(table);
    };
    const count = `${numbers.length} ${numbers.length === 1 ? "cell is" : "cells are"} outlined.`;
    banner.replaceChildren(
      element("a", { href: `#${key.replace(/^(conclusion-\d+).*/, "$1")}` }, selection.name),
      `: ${selection.title}. `, element("b", {}, count),
      element("button", { className: "rows-shown", onclick: toggle }),
      element("button", { onclick: () => select(null) }, "Clear"),
    );
    banner.hidden = false;
    for (const number of numbers) cells.get(number).dataset.marked = "";
    makeTabStop(table.querySelector("[data-marked]"));
    setView(table, selection.view);
    narrow(table, true);
  }
}

function reveal(table) {
  const box = table.querySelector(".scroll");
  const first = table.querySelector("[data-marked]");
  box.scrollTop += first.getBoundingClientRect().top - box.getBoundingClientRect().top - box.querySelector("thead").offsetHeight;
  table.scrollIntoView();
  first.scrollIntoView({ block: "nearest", inline: "center" });
}

function follow(link) {
  remember();
  history.pushState(null, "", link.hash);
  select(link.dataset.select);
  const table = document.getElementById(link.getAttribute("href").slice(1));
  reveal(table);
  table.querySelector(".selection a").focus({ preventScroll: true });
}

// Each column of row labels sticks just after the one before it.
function stickLabels(table) {
  const offsets = [];
  let left = 0;
  for (const heading of table.querySelectorAll("th.stub")) {
    offsets.push(left);
    left += heading.getBoundingClientRect().width;
  }
  const box = table.closest(".scroll");
  const excess = Math.max(0, left - 0.7 * box.clientWidth); // labels that would leave no room slide away
  for (const label of table.querySelectorAll("th.stub, th[scope=row], td.stub")) {
    label.style.left = `${offsets[label.cellIndex] - excess}px`;
  }
  box.style.scrollPadding = `${table.tHead.offsetHeight}px 0 0 ${left - excess}px`;
}

const resizes = new ResizeObserver((changes) => changes.forEach(({ target }) => stickLabels(target)));
for (const table of document.querySelectorAll(".tall > table")) resizes.observe(table);
addEventListener("resize", () => document.querySelectorAll(".tall > table").forEach(stickLabels));

document.addEventListener("change", ({ target }) => {
  setView(target.closest("[data-view]"), target.value);
  remember();
});
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-select]");
  if (link) {
    event.preventDefault();
    follow(link);
  }
  if (event.target.closest("a, button, td")) remember();
});
addEventListener("popstate", ({ state }) => (state ? restore(state) : remember()));
if (history.state?.views.length === tables.length) restore(history.state);
