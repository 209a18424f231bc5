// The data of the instance table, and what each of its cells says. page/instances.py has the layout.
"use strict";

const byId = (id) => document.getElementById(id);
const { solvers, measures, rows } = JSON.parse(byId("instance-data").textContent);
const [BENCHMARK, GRAPH, S, VERTICES, EDGES, RUNS] = [0, 1, 2, 3, 4, 5];  // places in a row
const [DETAILS, SEED, STATUS, UNVERIFIED, VALUES] = [0, 1, 2, 3, 4];  // places in a run
const SIZE = measures.findIndex((measure) => measure.name === "size");

const counts = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const fractions = new Intl.NumberFormat("en",
  { maximumSignificantDigits: 3, maximumFractionDigits: 6, roundingPriority: "lessPrecision" });

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function format(value, measure = {}) {
  if (typeof value !== "number") return value ?? "";
  return (Math.abs(value) < (measure.effort ? 100 : 1) ? fractions : counts)
    .format(measure.effort && value >= 100 ? Math.round(value) : value);
}

function valuesOf(runs, place) {
  return place < 0 ? [] : runs.map((run) => run[VALUES + place]).filter((value) => value != null);
}

function mean(values) {
  return values.length ? values.reduce((sum, value) => sum + value) / values.length : null;
}

function provedShare(runs) {
  return mean(runs.map((run) => Number(run[STATUS] === "optimal")));
}

// One status, or how many seeds ended in each.
function statusText(runs) {
  const statuses = runs.map((run) => run[STATUS]), distinct = [...new Set(statuses)].sort();
  if (distinct.length < 2) return distinct[0] ?? "";
  return distinct.map((status) => `${statuses.filter((s) => s === status).length} ${status}`).join(", ");
}

function measureText(runs, place) {
  const values = valuesOf(runs, place), centre = mean(values), measure = measures[place];
  const mark = place === SIZE && runs.some((run) => run[UNVERIFIED]) ? "†" : "";
  if (values.every((value) => value === values[0])) return format(values[0], measure) + mark;
  const squares = values.reduce((sum, value) => sum + (value - centre) ** 2, 0);
  return `${format(centre, measure)} ± ${format(Math.sqrt(squares / (values.length - 1)), measure)}${mark}`;
}

// Sizes compare within a problem. At its least s, every problem asks for a clique.
function sought(row, solver) {
  const { problem } = solvers[solver];
  return row[S] === (problem === "defective" ? 0 : 1) ? "clique" : problem;
}

function rivalsOf(row, solver, among) {
  return among.filter((other) => row[RUNS][other].length && sought(row, other) === sought(row, solver));
}

// Effort counts only for what it bought: a proof, or for the time to best, the largest set.
function score(runs, place) {
  const { name, better, effort } = measures[place], value = mean(valuesOf(runs, place));
  if (value === null) return null;
  if (!effort) return [0, better * value];
  if (name === "time-to-best") return [mean(valuesOf(runs, SIZE)), better * value];
  const finished = runs.every((run) => ["optimal", "feasible"].includes(run[STATUS]));
  return finished ? [provedShare(runs), better * value] : [-1, 0];
}

function wins(row, solver, place, among) {
  const own = score(row[RUNS][solver], place);
  const leads = rivalsOf(row, solver, among).map((other) => score(row[RUNS][other], place))
    .filter((other) => own && other).map((other) => own[0] - other[0] || own[1] - other[1]);
  return leads.some((lead) => lead > 0) && leads.every((lead) => lead >= 0);
}

// Whether the solvers ended differently, or found sets of different sizes for one problem.
function differs(row, among) {
  const ran = among.filter((solver) => row[RUNS][solver].length);
  const size = (solver) => mean(valuesOf(row[RUNS][solver], SIZE));
  return new Set(ran.map((solver) => statusText(row[RUNS][solver]))).size > 1
    || ran.some((solver) => rivalsOf(row, solver, ran).some((other) => size(other) !== size(solver)));
}
