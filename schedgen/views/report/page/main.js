const isChanged = bar => bar.kind !== "As planned" && bar.kind !== "Cancelled before";
const firstChange = data.before && data.views[0].bars.filter(isChanged).sort((a, b) => a.start - b.start)[0];
const state = {
  day: data.week && data.days.length > 1 ? "week" : firstChange?.date ?? data.days[0]?.date,
  clock: "local", tails: firstChange ? "changed" : "all", view: String(data.differences ? data.views.length - 1 : 0),
  zoom: null,
};
const [gantt, ganttBefore] = ["gantt", "before"].map(id => document.getElementById(id))
  .map(element => element && new Gantt(element, { zone: data.zone, currency: data.currency, week: data.week, lines: data.window }));
const gantts = [gantt, ganttBefore].filter(Boolean);
const chosenDay = () => data.days.find(day => day.date === state.day);

// A day has its own rotations to their ends, and every other flight that is in the air between its midnights.
function barsOf({ bars, repeated = [] }) {
  const day = chosenDay();
  return day ? [...bars, ...repeated].filter(bar => bar.date === day.date || (bar.start < day.end && bar.end > day.start)) : bars;
}

// The chart may run past midnight. Flights of other days that it then reaches are drawn faintly.
function withNeighbours(view, bars) {
  if (!chosenDay()) return bars;
  const own = new Set(bars), others = [...view.bars, ...(view.repeated ?? [])].filter(bar => !own.has(bar));
  return [...bars, ...others.map(bar => ({ ...bar, faint: true }))];
}

// All schedules share it, so that the chart stands still when another is chosen.
function wholeSpan() {
  const day = chosenDay(), bars = [...data.views, ...(data.before ? [data.before] : [])].flatMap(barsOf);
  const zone = state.clock === "utc" ? "UTC" : data.zone;
  if (!bars.length) return day ? [day.start, day.end] : data.week ?? [0, 24 * HOUR];
  if (!day) return span([...bars, { start: data.days[0].start, end: data.days.at(-1).end }], zone);
  const cut = bar => bar.date === day.date ? bar : { start: Math.max(bar.start, day.start), end: Math.min(bar.end, day.end) };
  return span(bars.map(cut), zone);
}

function rowsFor(view, bars, before) {
  const wanted = new Map([...bars, ...before].map(bar => [rowOf(bar), bar.tail]));
  const affected = data.before ? bars.filter(isChanged).flatMap(bar => [bar.tail, bar.was ?? bar.tail]) : [];
  if (state.tails === "changed" && affected.length) return layRows(view.rows, new Map(affected.map(tail => [tail, tail])));
  const day = chosenDay(), [start, end] = day ? [day.start, day.end] : wholeSpan();
  for (const { tail, idle } of view.rows) {
    const blocked = view.blocks.some(block => block.tail === tail && block.start < end && start < block.end);
    if (blocked || (idle && state.day === "week")) wanted.set(tail, tail);
  }
  return layRows(view.rows, wanted);
}

function drawAircraft() {
  const view = data.views[state.view], bars = barsOf(view), before = data.before ? barsOf(data.before) : [];
  const extent = wholeSpan(), shared = { rows: rowsFor(view, bars, before), extent, range: state.zoom ?? extent, clock: state.clock };
  gantt.show({ ...shared, bars: withNeighbours(view, bars), blocks: view.blocks });
  ganttBefore?.show({ ...shared, bars: withNeighbours(data.before, before), blocks: data.before.blocks });
}

function redraw() {
  const view = data.views[state.view], day = chosenDay();
  drawAircraft();
  if (data.map) drawMap(barsOf(view));
  const period = day ? `on ${day.label}` : data.days.length ? "all week" : "";
  for (const label of document.querySelectorAll(".shown")) label.textContent = period + (data.views.length > 1 ? `, ${view.name}` : "");
  for (const section of document.querySelectorAll("[data-view]")) section.hidden = section.dataset.view !== state.view;
  for (const button of document.querySelectorAll("[data-choice] button")) {
    button.setAttribute("aria-pressed", state[button.parentElement.dataset.choice] === button.dataset.value);
  }
}

for (const chart of gantts) {
  chart.events.on("zoom", range => {
    state.zoom = range;
    for (const other of gantts) if (other !== chart) other.setRange(range);
  });
}
for (const button of document.querySelectorAll("[data-zoom] button")) button.onclick = () => gantt.step(button.dataset.value);
for (const button of document.querySelectorAll("[data-choice] button")) {
  button.onclick = () => {
    const choice = button.parentElement.dataset.choice;
    state[choice] = button.dataset.value;
    if (choice === "day") state.zoom = null;
    redraw();
  };
}
document.querySelectorAll("table.sortable").forEach(makeSortable);
data.views.forEach(placeRepeated);
redraw();
document.getElementById("map")?.on("plotly_relayout", placeMapLabels);
// The chart is as wide as the window, but must be as narrow as the rest of the page to be printed.
for (const event of ["resize", "beforeprint", "afterprint"]) {
  window.addEventListener(event, () => {
    if (event !== "resize") document.body.classList.toggle("printing", event === "beforeprint");
    drawAircraft();
  });
}
if (!data.before) drawFleet();
if (data.weeks) drawWeeks();
if (data.history) drawHistory();
if (data.frontier?.length) drawFrontier();
const differences = (data.differences ?? []).filter(rows => rows.length);
document.querySelectorAll(".differences").forEach((target, number) => drawDifferences(target, differences[number]));
