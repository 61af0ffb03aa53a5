// The selected flights, and the buttons that edit them.
import { allLocked, drop, move, swap, toggleLock } from "./actions.js";
import { openAdd, tailOptions } from "./adding.js";
import { gantt, picked, reveal, select, selectShown } from "./board.js";
import { byId, counted, element, fill, onChoice, onSubmit, press, table } from "./dom.js";
import { barWith, isEditable, money, otherView, selectedBars, set, state, watch } from "./state.js";
import { MomentField, zoneAt } from "./times.js";

const MOST_LISTED = 3;
let departure;

function described(bars) {
  if (!bars.length) return element("p", { className: "faint" }, "No flight is selected. Click one, or go to the chart and use the arrow keys. Shift adds more.");
  const tails = [...new Set(bars.map(bar => bar.tail))], locked = bars.filter(bar => bar.locked).length;
  const head = [
    `${counted(bars.length, "flight")} on ${tails.length === 1 ? tails[0] : `${tails.length} aircraft`}`,
    state.instance.has_demand && money(d3.sum(bars, bar => bar.profit)),
    locked && (locked === bars.length ? "locked" : `${whole(locked)} locked`),
  ];
  const rows = bars.slice(0, bars.length > MOST_LISTED ? MOST_LISTED - 1 : MOST_LISTED).map(bar => [
    bar.number, `${bar.origin}\u2013${bar.destination}`, `${weekdaysOf(bar, state.clock)[0]} ${timesOf(bar, state.clock).join("\u2013")}`,
    bar.ferry ? "ferry" : `${bar.passengers}/${bar.seats}`,
  ]);
  const more = bars.length > rows.length && element("p", { className: "faint" }, `and ${whole(bars.length - rows.length)} more`);
  return [element("b", {}, head.filter(Boolean).join(" \u00b7 ")), table(null, rows, [3]), more];
}

function draw() {
  const bars = selectedBars(), tails = new Set(bars.map(bar => bar.tail)), fields = byId("move").elements;
  const canEdit = isEditable() && bars.length > 0;
  fill(byId("selected"), described(bars));
  departure.show(bars[0]?.start ?? null, zoneAt(bars[0]?.origin));
  fill(fields.tail, tails.size !== 1 && element("option", { value: "" }, bars.length ? "Their own" : ""), tailOptions());
  fields.tail.value = tails.size === 1 ? bars[0].tail : "";
  for (const control of [...fields, byId("lock"), byId("drop")]) control.disabled = !canEdit;
  byId("swap").disabled = !canEdit || tails.size !== 2;
  byId("swap").title = "Select flights of two aircraft, and they change tails";
  byId("lock").textContent = allLocked(bars) ? "Unlock" : "Lock";
  byId("add").disabled = !isEditable();
  byId("selection").hidden = Boolean(otherView());
  press(byId("pick"), state.pick);
}

async function submit(fields) {
  const leaves = departure.minute(zoneAt(selectedBars()[0].origin)), tail = fields.tail.value || null;
  if (!await move(([first]) => ({ minutes: leaves - first.start, tail }))) return;
  gantt.element.focus({ preventScroll: true });
  reveal(selectedBars()[0]);
}

export function setUpInspector() {
  departure = new MomentField(byId("move").elements.departure);
  onSubmit(byId("move"), submit);
  onChoice(byId("pick"), pick => {
    set({ pick });
    if (barWith(state.cursor)) select(picked(barWith(state.cursor)), state.cursor);
  });
  const actions = { "lock": toggleLock, "swap": swap, "drop": drop, "add": () => openAdd(), "select-all": selectShown };
  for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
  watch(["plan", "selected", "pick", "clock", "side"], draw);
}
