// Adding flights, and the spilled markets that call for them.
import { attempt, checkEditable, edit } from "./actions.js";
import { gantt, reveal } from "./board.js";
import { button, byId, counted, element, fill, onSubmit, options, table } from "./dom.js";
import { Refusal, get } from "./server.js";
import { isEditable, money, selectedBars, state, watch } from "./state.js";
import { MomentField, dayAndTime, zoneAt } from "./times.js";

const FIRST_MARKETS = 50, USUAL_START = 8 * HOUR, USUAL_TURN = HOUR;
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const dialog = byId("add-dialog"), fields = byId("add-form").elements;
let spilled = null, showsAll = false, leaves;

export function tailOptions() {
  const types = new Map(state.plan.rows.map(row => [row.tail, row.type]));
  return options([...types.keys()].sort(inOrder), tail => tail.includes(types.get(tail)) ? tail : `${tail} (${types.get(tail)})`);
}

function fillIn({ tail, origin, destination, departure }) {
  for (const [name, value] of Object.entries({ tail, origin, destination })) if (value) fields[name].value = value;
  leaves.show(departure, zoneAt(fields.origin.value));
}

// With nothing given, it follows the last selected flight.
export function openAdd(given, ...above) {
  if (!isEditable()) return;
  const last = selectedBars().at(-1), day = state.instance.days.find(own => own.end > gantt.range[0]) ?? state.instance.days[0];
  const after = last && { tail: last.tail, origin: last.destination, destination: last.origin, departure: last.end + USUAL_TURN };
  fill(fields.tail, tailOptions());
  fill(byId("openings"), above);
  fill(dialog.querySelector("[role=alert]"));
  fields.and_back.checked = true;
  fields.ferry.checked = false;
  fillIn(given ?? after ?? { departure: day.start + USUAL_START });
  dialog.showModal();
}

async function submit() {
  const [tail, origin, destination] = [fields.tail.value, fields.origin.value, fields.destination.value];
  const departure = leaves.minute(zoneAt(origin));
  if (!await edit(() => ({ edit: "add", tail, origin, destination, departure, and_back: fields.and_back.checked, ferry: fields.ferry.checked }))) {
    return fill(dialog.querySelector("[role=alert]"), state.refusal.join(" "));
  }
  dialog.close();
  gantt.element.focus({ preventScroll: true });
  reveal(selectedBars()[0], true);
}

function openingChoice(opening, number) {
  const seats = state.instance.seats[state.plan.rows.find(row => row.tail === opening.tail).type];
  const remarks = [opening.at_night && "flies at night", opening.broken.length && `breaks ${opening.broken.join(", ").replaceAll("_", " ")}`];
  return element("label", { className: "choice" },
    element("input", { type: "radio", name: "opening", checked: !number, onchange: () => fillIn(opening) }),
    `${opening.tail} (${seats} seats) from ${opening.origin} on ${dayAndTime(opening.departure, zoneAt(opening.origin))}`,
    element("span", { className: "loss" }, remarks.filter(Boolean).join("; ")));
}

async function fly(market) {
  checkEditable();
  const openings = await get(`openings/${market.market}`), { origin, destination } = market;
  const wanted = `${market.day} ${origin}\u2013${destination} leaves ${counted(market.spilled, "passenger")} behind, at ${money(market.revenue)} each.`;
  const free = openings.length ? "These aircraft are free for it:" : "No aircraft is free for it there on that day. Put it on one, then move or drop what is in its way.";
  const departure = state.instance.days[WEEKDAYS.indexOf(market.day)].start + USUAL_START;
  const tail = state.plan.rows.find(row => row.base === origin)?.tail;
  openAdd(openings[0] ?? { tail, origin, destination, departure }, element("fieldset", {}, element("p", {}, wanted), element("p", {}, free), openings.map(openingChoice)));
}

// Those of the chart's day, if it has one.
function drawSpill() {
  if (!spilled) return;
  const day = WEEKDAYS[state.day], own = spilled.filter(market => !day || market.day === day);
  if (!own.length) return fill(byId("spill"), state.instance.has_demand ? `Every passenger is carried${day ? ` on ${day}` : ""}.` : "The instance has no demand.");
  const rows = (showsAll ? own : own.slice(0, FIRST_MARKETS)).map(market => {
    const name = `${market.day} ${market.origin}\u2013${market.destination}`;
    const flyIt = Object.assign(button("Fly", () => attempt(() => fly(market)), "small"), { ariaLabel: `Fly ${name}` });
    return [[name, element("small", {}, market.reason)], market.spilled, whole(market.spilled * market.revenue), flyIt];
  });
  const showAll = () => {
    showsAll = true;
    drawSpill();
  };
  const focused = document.activeElement.ariaLabel;
  fill(byId("spill"), table([day ? `Market on ${day}` : "Market", "Spilled", "Revenue", ""], rows, [1, 2, 3]), rows.length < own.length && button(`Show all ${own.length}`, showAll));
  if (focused) [...byId("spill").querySelectorAll("button")].find(other => other.ariaLabel === focused)?.focus();
}

// The reasons take a moment, so they follow an edit rather than hold it up, and wait for a run of edits to end.
let waiting;
function loadSpill() {
  clearTimeout(waiting);
  if (state.tab !== "spill") return;
  waiting = setTimeout(async () => {
    try {
      spilled = await get("spill");
      drawSpill();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      fill(byId("spill"), error.message);
    }
  }, 100);
}

export function setUpAdding() {
  const codes = Object.keys(state.instance.airports).sort(inOrder), isHome = code => state.instance.airports[code].home;
  for (const end of [fields.origin, fields.destination]) fill(end, options(codes));
  fields.origin.value = codes.find(isHome) ?? codes[0];
  fields.destination.value = codes.find(code => !isHome(code)) ?? codes[0];
  leaves = new MomentField(fields.departure);
  onSubmit(byId("add-form"), submit);
  watch(["plan", "tab"], loadSpill);
  watch(["day"], drawSpill);
}
