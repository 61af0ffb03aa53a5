// The chart: which rows and flights it has, what is selected in it, and the controls above it.
import { byId, element, fill, onChoice, options, press, refill } from "./dom.js";
import { barWith, closedAt, otherView, selectedBars, set, state, watch } from "./state.js";

export let gantt;
const NIGHT_OVERHANG = 3 * HOUR;

function shownView() {
  const other = otherView();
  if (!other) return state.plan;
  if (state.side === "after") return other;
  return { ...other, bars: other.before ?? state.plan.bars.map(bar => ({ ...bar, movable: false })) };
}

// A filter is a field and its value, such as "type B738".
export function filterOf(field) {
  return state.filter.startsWith(`${field} `) ? state.filter.slice(field.length + 1) : null;
}

function matcher() {
  const words = state.find.toLowerCase().split(/\s+/).filter(Boolean), airport = filterOf("airport");
  return bar => {
    if (airport !== null && bar.origin !== airport && bar.destination !== airport) return false;
    if (!words.length) return true;
    const text = `${bar.number} ${bar.tail} ${bar.type} ${bar.origin}-${bar.destination} ${bar.weekdays[0]}`.toLowerCase();
    return words.every(word => text.includes(word));
  };
}

export const isChanged = bar => !["Unchanged", "As planned"].includes(bar.kind);

function wantedRows(view) {
  const [base, type, airport] = ["base", "type", "airport"].map(filterOf), other = otherView();
  const tailsOf = bars => new Set(bars.flatMap(bar => [bar.tail, bar.was]));
  const only = airport !== null ? tailsOf(view.bars.filter(bar => bar.origin === airport || bar.destination === airport))
    : state.filter === "faulty" ? tailsOf(state.plan.bars.filter(bar => bar.faults.length))
    : state.filter === "changed" && other ? tailsOf([...other.bars.filter(isChanged), ...other.blocks]) : null;
  return view.rows.filter(row => (base === null || (row.base ?? "") === base) && (type === null || row.type === type) && (!only || only.has(row.tail)));
}

function draw() {
  const view = shownView(), matches = matcher(), { days, zone } = state.instance;
  const bars = view.bars.map(bar => matches(bar) ? bar : { ...bar, faint: true });
  const rows = layRows(view.rows, new Map(wantedRows(view).map(row => [row.tail, row.tail])));
  const extent = span([...bars, { start: days[0].start, end: days.at(-1).end + NIGHT_OVERHANG }], zone);
  const showsAll = !gantt.range || gantt.range.every((minute, n) => minute === gantt.extent[n]);
  gantt.show({ rows, bars, blocks: [...state.instance.days_off, ...view.blocks], extent, clock: state.clock, range: showsAll ? extent : gantt.range });
  byId("found").textContent = state.find ? whole(matchingBars().length) : "";
  press(byId("clock"), state.clock);
}

export const matchingBars = () => gantt.bars.filter(bar => !bar.faint);

// A frame around each of those bars, in the layer over the chart.
export function drawFrames(style, bars, margin = 1) {
  const visible = gantt.inSight(bars.filter(bar => gantt.rows.places.has(bar.tail)));
  gantt.layers.overlay.selectAll(`.${style}`).data(visible).join("rect").attr("class", style)
    .attr("x", ({ x }) => x - margin).attr("width", ({ width }) => width + 2 * margin)
    .attr("y", ({ thing }) => gantt.y(thing.tail) + gantt.band(thing)[0] - margin).attr("height", ({ thing }) => gantt.band(thing)[1] + 2 * margin);
}

function drawSelection() {
  const isPlan = !otherView(), cursor = barWith(state.cursor);
  drawFrames("chosen", isPlan ? selectedBars() : []);
  drawFrames("cursor", isPlan && cursor && !state.selected.has(cursor.key) ? [cursor] : [], 3);
}

const rangeOf = day => day ? [day.start, day.end + NIGHT_OVERHANG] : gantt.extent;
export const showDay = number => gantt.zoomTo(rangeOf(state.instance.days[number]));

function pressDay() {
  const isShown = day => rangeOf(day).every((minute, n) => Math.abs(minute - gantt.range[n]) < 1);
  const day = state.instance.days.findIndex(isShown);
  press(byId("days"), day < 0 && !isShown(null) ? "" : String(day));
  if (day !== state.day) set({ day });
}

// Bring a bar into sight. With `closely`, a view of several days narrows to the bar's own.
export function reveal(bar, closely = false) {
  if (!gantt.rows.places.has(bar.tail)) set({ filter: "" });
  const [from, to] = gantt.range, isOutside = bar.start < from || bar.end > to;
  const day = state.instance.days.findLastIndex(own => own.start <= bar.start);
  if (closely && (isOutside || to - from > 2 * DAY)) showDay(Math.max(day, 0));
  if (bar.start < gantt.range[0] || bar.end > gantt.range[1]) {
    const half = (gantt.range[1] - gantt.range[0]) / 2, middle = (bar.start + bar.end) / 2;
    gantt.zoomTo([middle - half, middle + half]);
  }
  const board = byId("board"), y = gantt.y(bar.tail), head = gantt.legend.node().parentElement.offsetHeight;
  board.scrollTop = Math.min(Math.max(board.scrollTop, y + 2 * ROW_HEIGHT + head - board.clientHeight), y - 2 * ROW_HEIGHT);
}

// The flights that a click on this one stands for.
export function picked(bar) {
  const belongs = { flight: own => own.key === bar.key, trip: own => own.trip === bar.trip, onward: own => own.start >= bar.start }[state.pick];
  return state.plan.bars.filter(own => own.tail === bar.tail && belongs(own)).map(own => own.key);
}

export const select = (keys, cursor = keys[0] ?? null) => set({ selected: new Set(keys), cursor });

export function toggle(bar) {
  const keys = picked(bar), others = [...state.selected].filter(key => !keys.includes(key));
  select(state.selected.has(bar.key) ? others : [...others, ...keys], bar.key);
}

export function goTo(key) {
  const bar = barWith(key);
  if (!bar || otherView()) return;
  select([key]);
  reveal(bar, true);
}

// The flights that take off in the time shown, and that pass the filter and the search.
export const startsInSight = bar => bar.movable && !bar.faint && gantt.range[0] <= bar.start && bar.start < gantt.range[1];

export function selectShown() {
  const day = state.instance.days[state.day];
  select(gantt.bars.filter(bar => startsInSight(bar) && (!day || bar.date === day.date)).map(bar => bar.key));
}

function nextMatch() {
  const matches = d3.sort(matchingBars(), bar => bar.start);
  const next = matches[(matches.findIndex(bar => bar.key === state.cursor) + 1) % matches.length];
  if (!next) return;
  if (next.movable) select([next.key]);
  reveal(next, true);
}

function drawFilter() {
  const { rows } = state.plan, sorted = values => [...new Set(values)].sort(inOrder);
  const group = (label, field, values) => element("optgroup", { label }, values.map(value => element("option", { value: `${field} ${value}` }, value || "No base")));
  const names = { "": "All aircraft", "faulty": "Breaking a rule", ...otherView() && { "changed": "With changes" } };
  refill(byId("filter"), [
    options(Object.keys(names), value => names[value]),
    group("Base", "base", sorted(rows.map(row => row.base ?? ""))),
    group("Type", "type", sorted(rows.map(row => row.type))),
    group("Airport", "airport", sorted(Object.keys(state.instance.airports))),
  ]);
  byId("filter").value = state.filter;
}

export function setUpBoard() {
  const { zone, currency, week, days } = state.instance;
  gantt = new Gantt(byId("gantt"), { zone, currency, week, leastLeft: 80, closedAt });
  gantt.events.on("draw.selection", drawSelection).on("draw.days", pressDay);
  fill(byId("days"), [{ label: week ? "Week" : "All" }, ...days].map((day, n) => element("button", { value: n - 1 }, day.label)));
  onChoice(byId("days"), showDay);
  onChoice(byId("zoom"), name => gantt.step(name));
  onChoice(byId("clock"), clock => set({ clock }));
  byId("filter").onchange = ({ target }) => set({ filter: target.value });
  byId("find").oninput = ({ target }) => set({ find: target.value });
  byId("find").onkeydown = ({ key }) => key === "Enter" && nextMatch();
  new ResizeObserver(() => gantt.range && gantt.width !== gantt.element.clientWidth && gantt.draw()).observe(byId("board"));
  watch(["plan", "side", "filter"], drawFilter);
  watch(["plan", "side", "filter", "find", "clock"], draw);
  watch(["selected"], drawSelection);
}

// Turn the chart to a proposal or a comparison, and to its first change; or back to the plan.
export function turnTo(changes) {
  const filter = state.filter === "changed" ? "" : state.filter;
  set({ ...changes, side: "after", filter });
  const other = otherView(), changed = d3.sort(other?.bars.filter(isChanged) ?? [], bar => bar.start);
  if (!changed.length) return;
  set({ filter: filter || "changed" });
  const telling = changed.filter(bar => bar.kind !== "Other tail");
  if (other.kind === "repair" || (telling.length && telling.at(-1).start - telling[0].start < DAY)) reveal(telling[0] ?? changed[0], true);
}
