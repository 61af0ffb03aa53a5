const isChanged = bar => bar.kind !== "As planned" && bar.kind !== "Cancelled before";
const firstChange = data.before && data.views[0].bars.filter(isChanged).sort((a, b) => a.start - b.start)[0];
const state = {
  day: firstChange?.date ?? data.days[0]?.date, clock: "local", tails: firstChange ? "changed" : "all",
  view: String(data.differences ? data.views.length - 1 : 0),
};

function redraw() {
  const view = data.views[state.view], onDay = bars => bars.filter(bar => bar.date === state.day);
  const bars = onDay(view.bars), before = onDay(data.before?.bars ?? []);
  const affected = bars.filter(isChanged).flatMap(bar => [bar.tail, bar.was ?? bar.tail]);
  const everyone = [...bars, ...before].map(bar => bar.tail);
  const tails = [...new Set(data.before && state.tails === "changed" && affected.length ? affected : everyone)]
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const day = data.days.find(day => day.date === state.day);
  const shown = [...bars, ...before].filter(bar => tails.includes(bar.tail));
  const times = span(shown.length ? shown : [{ start: (day?.noon ?? 720) - 360, end: (day?.noon ?? 720) + 360 }], state.clock);
  drawGantt("gantt", bars, view.blocks, tails, times, state.clock);
  if (data.before) drawGantt("before", before, data.before.blocks, tails, times, state.clock);
  if (data.map) drawMap(bars);
  for (const label of document.querySelectorAll(".shown")) {
    label.textContent = day ? `on ${day.label}` + (data.views.length > 1 ? `, ${view.name}` : "") : "";
  }
  for (const section of document.querySelectorAll("[data-view]")) section.hidden = section.dataset.view !== state.view;
  for (const button of document.querySelectorAll("[data-choice] button")) {
    button.setAttribute("aria-pressed", state[button.parentElement.dataset.choice] === button.dataset.value);
  }
}

for (const button of document.querySelectorAll("[data-choice] button")) {
  button.onclick = () => { state[button.parentElement.dataset.choice] = button.dataset.value; redraw(); };
}
document.querySelectorAll("table.sortable").forEach(makeSortable);
redraw();
if (!data.before) drawFleet();
if (data.weeks) drawWeeks();
if (data.history) drawHistory();
if (data.frontier?.length) drawFrontier();
const differences = (data.differences ?? []).filter(rows => rows.length);
document.querySelectorAll(".differences").forEach((target, number) => drawDifferences(target, differences[number]));
