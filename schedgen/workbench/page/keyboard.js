// The keys that Help lists.
import { drop, move, swap, toggleLock, travel } from "./actions.js";
import { openAdd } from "./adding.js";
import { gantt, matchingBars, picked, reveal, select, selectShown, showDay, startsInSight, toggle } from "./board.js";
import { byId } from "./dom.js";
import { STEP_MINUTES } from "./mouse.js";
import { barWith, otherView, selectedBars, set, state } from "./state.js";

// Along the line, and across the rows.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const placeOf = bar => gantt.rows.places.get(bar.tail);

// Along a line it steps past the rest of a picked round trip. Across, it takes the nearest flight of the next row that has any.
function neighbour(bar, [along, across]) {
  if (along) {
    const skipped = state.pick === "trip" ? picked(bar) : [];
    const ahead = matchingBars().filter(own => own.tail === bar.tail && (own.start - bar.start) * along > 0 && !skipped.includes(own.key));
    return d3.least(ahead, own => own.start * along);
  }
  const beyond = matchingBars().filter(own => (placeOf(own) - placeOf(bar)) * across > 0), inSight = beyond.filter(startsInSight);
  const choices = inSight.length ? inSight : beyond, row = d3.min(choices, own => placeOf(own) * across) * across;
  return d3.least(choices.filter(own => placeOf(own) === row), own => Math.abs(own.start - bar.start));
}

function moveCursor(direction, keepsSelection) {
  const at = barWith(state.cursor), first = () => d3.sort(gantt.bars.filter(startsInSight), placeOf, bar => bar.start)[0];
  const next = at && gantt.rows.places.has(at.tail) ? neighbour(at, direction) : first();
  if (!next) return;
  select(keepsSelection ? [...state.selected] : picked(next), next.key);
  reveal(next);
  byId("spoken").textContent = describe(next, gantt).join(". ");
}

async function nudge([along, across]) {
  const tails = [...gantt.rows.places.keys()], nextTail = tail => tails[tails.indexOf(tail) + across] ?? tail;
  if (across && new Set(selectedBars().map(bar => bar.tail)).size > 1) return set({ refusal: ["Only flights of one aircraft can go to the next tail."] });
  const isMoved = await move(([bar]) => along ? { minutes: along * STEP_MINUTES } : { tail: nextTail(bar.tail) });
  if (isMoved && barWith(state.cursor)) reveal(barWith(state.cursor));
}

function editingKey({ key, shiftKey }, hasControl) {
  if (key in ARROWS) return () => shiftKey ? nudge(ARROWS[key]) : moveCursor(ARROWS[key], hasControl);
  if (key === " ") return () => barWith(state.cursor) && toggle(barWith(state.cursor));
  if (hasControl) return { a: selectShown }[key.toLowerCase()];
  const typeTime = () => byId("move").querySelector("input").select();
  return { l: toggleLock, s: swap, a: openAdd, delete: drop, backspace: drop, escape: () => select([]), enter: typeTime }[key.toLowerCase()];
}

function viewingKey({ key }) {
  if (/^[0-7]$/.test(key)) return () => showDay(Number(key) - 1);
  const zoom = { "+": "in", "=": "in", "-": "out", "ArrowLeft": "earlier", "ArrowRight": "later" }[key];
  return zoom ? () => gantt.step(zoom) : { "/": () => byId("find").focus(), "?": () => byId("help").click() }[key];
}

function actionFor(event) {
  const hasControl = event.ctrlKey || event.metaKey, letter = event.key.toLowerCase();
  if (event.altKey || event.target.closest("input, dialog")) return null;
  if (hasControl && (letter === "z" || letter === "y")) return () => travel(letter === "y" || event.shiftKey ? "redo" : "undo");
  if (event.target !== gantt.element) return null;
  return (!otherView() && editingKey(event, hasControl)) || (!hasControl && viewingKey(event));
}

export function setUpKeyboard() {
  addEventListener("keydown", event => {
    const action = actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
}
