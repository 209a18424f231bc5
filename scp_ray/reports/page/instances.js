// Sorts and filters the instances. Only one page of rows is in the document, however many there are.
"use strict";

const PAGE_ROWS = 50, GRAPH = 1, STATUS = 4;
const byId = (id) => document.getElementById(id);
const headings = [...document.querySelectorAll("#instance-table th")];
const menus = [...document.querySelectorAll("select[data-column]")];
const collator = new Intl.Collator("en", { numeric: true });
const numbers = new Intl.NumberFormat("en", { maximumFractionDigits: 6 });

const rows = JSON.parse(byId("instance-data").textContent);
let matching = rows, first = 0;

function compare(a, b) {
  return typeof a === "number" ? a - b : collator.compare(a, b);
}

function sortBy(column) {
  const sign = headings[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headings.forEach((heading) => heading.removeAttribute("aria-sort"));
  headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  rows.sort((left, right) => {
    const a = left[column], b = right[column];
    if (a === b) return 0;
    if (a === null || b === null) return a === null ? 1 : -1;  // empty cells last, either way
    return sign * compare(a, b);
  });
  filter();
}

function filter() {
  const part = byId("graph-filter").value.trim().toLowerCase();
  const chosen = menus.filter((menu) => menu.selectedIndex > 0)
    .map((menu) => [menu.dataset.column, menu.value]);
  matching = rows.filter((row) => row[GRAPH].toLowerCase().includes(part)
    && chosen.every(([column, value]) => String(row[column]) === value));
  show(0);
}

function show(start) {
  first = start;
  const page = matching.slice(first, first + PAGE_ROWS);
  byId("instance-table").tBodies[0].replaceChildren(...page.map(rowElement));
  byId("shown").textContent = page.length === 0 ? "No instance matches"
    : `${numbers.format(first + 1)} to ${numbers.format(first + page.length)} of ${numbers.format(matching.length)}`;
  byId("previous").disabled = first === 0;
  byId("next").disabled = first + PAGE_ROWS >= matching.length;
}

function rowElement(row) {
  const element = document.createElement("tr");
  row.forEach((value, column) => {
    const cell = element.insertCell();
    cell.textContent = typeof value === "number" ? numbers.format(value) : value;
    cell.className = headings[column].className;
  });
  element.cells[STATUS].classList.toggle("unproved", row[STATUS] !== "optimal");
  return element;
}

for (const menu of menus) {
  const values = [...new Set(rows.map((row) => row[menu.dataset.column]))].sort(compare);
  menu.append(new Option("all", ""), ...values.map((value) => new Option(value, value)));
  menu.addEventListener("change", filter);
}
headings.forEach((heading, column) => heading.addEventListener("click", () => sortBy(column)));
byId("graph-filter").addEventListener("input", filter);
byId("previous").addEventListener("click", () => show(first - PAGE_ROWS));
byId("next").addEventListener("click", () => show(first + PAGE_ROWS));
filter();
