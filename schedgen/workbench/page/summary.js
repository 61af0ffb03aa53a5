// Above the chart: the week's figures, undo and redo, and what the last edit did.
import { travel } from "./actions.js";
import { goTo } from "./board.js";
import { button, byId, counted, element, fill, press } from "./dom.js";
import { isEditable, money, otherView, set, signed, state, watch } from "./state.js";

const gainOrLoss = amount => Math.round(amount) > 0 ? "gain" : Math.round(amount) < 0 ? "loss" : "";

function drawFigures() {
  const { bars, figures, violations, given_profit: given } = state.plan, hasDemand = state.instance.has_demand;
  const shown = [
    hasDemand && ["Profit", money(figures.profit)],
    hasDemand && given !== null && ["Against the start", signed(figures.profit - given), gainOrLoss(figures.profit - given)],
    ["Broken rules", whole(violations.length), violations.length ? "loss" : ""],
    ["Flights", whole(figures.flights)],
    hasDemand && ["Carried", whole(figures.passengers)],
    hasDemand && ["Spilled", whole(figures.spilled)],
    ["Tight turns", whole(d3.sum(bars, bar => bar.tight))],
    ["Leave at night", whole(figures.night_departures)],
  ].filter(Boolean);
  fill(byId("figures"), shown.map(([name, value, className = ""]) => element("div", {}, element("dt", {}, name), element("dd", { className }, value))));
}

function drawHistory() {
  for (const step of ["undo", "redo"]) Object.assign(byId(step), { disabled: !state.plan[step] || !isEditable(), title: state.plan[step] ?? "" });
}

function changeLines({ label, profit, passengers, broken, mended }) {
  const faults = broken.map(number => state.plan.violations[number]), left = state.plan.violations.length;
  const earned = Math.round(profit) ? `Profit ${signed(profit)}` : "Profit unchanged";
  const verdict = [mended > 0 && `Mends ${counted(mended, "broken rule")}.`, left ? `Breaks nothing new; ${whole(left)} broken before.` : "No rule is broken."];
  return [
    element("div", {},
      element("b", {}, label),
      state.instance.has_demand && element("b", { className: gainOrLoss(profit) }, earned),
      passengers !== 0 && element("span", {}, `${signed(passengers)} passengers`)),
    faults.length
      ? element("div", { className: "loss" },
        button(`Breaks a rule: ${faults[0].text}`, () => goTo(faults[0].key), "link"),
        faults.length > 1 && button(`and ${faults.length - 1} more`, () => set({ tab: "rules" }), "link"))
      : element("div", { className: "faint" }, verdict.filter(Boolean).join(" ")),
  ];
}

function notesLine(notes) {
  const more = notes.length > 1 ? ` (and ${notes.length - 1} more)` : "";
  return notes.length > 0 && element("div", {}, button(`Note${more}: ${notes[0]}`, () => set({ tab: "rules" }), "link clipped"));
}

function sideChoice({ title, names }) {
  const choose = side => () => {
    set({ side });
    byId("status").querySelector('[aria-pressed="true"]').focus();
  };
  const sides = ["before", "after"].map((value, n) => element("button", { value, onclick: choose(value) }, names[n]));
  const group = element("div", { role: "group", ariaLabel: "The chart shows" }, sides);
  press(group, state.side);
  return element("div", {}, group, element("b", {}, title));
}

function drawStatus() {
  const { change, bars, notes } = state.plan, other = otherView(), status = byId("status");
  const hint = bars.length ? "Drag a flight to another time or tail. Each edit is valued and checked at once, and can be undone."
    : "There are no flights yet. Import a schedule, fly a spilled market, or solve from a clean sheet.";
  status.className = state.refusal ? "bad" : other ? "other" : change?.broken.length ? "bad" : "";
  if (state.refusal) fill(status, state.refusal.map(problem => element("div", { className: "loss" }, problem)), other && button("Back", () => set({ refusal: null }), "small"));
  else if (other) fill(status, sideChoice(other));
  else if (state.search?.running) fill(status, element("div", { className: "faint" }, "A search is under way. You can look around; edits wait until it ends."));
  else fill(status, change ? changeLines(change) : [element("div", { className: "faint" }, hint), notesLine(notes)]);
}

export function setUpSummary() {
  const { name, week, week_of: monday } = state.instance;
  byId("name").textContent = name;
  byId("week").textContent = week ? `Week of ${monday}` : "No demand: rules only";
  document.title = `${name} \u00b7 schedgen workbench`;
  for (const step of ["undo", "redo"]) byId(step).onclick = () => travel(step);
  watch(["plan"], drawFigures);
  watch(["plan", "search", "comparison"], drawHistory);
  watch(["plan", "side", "refusal"], drawStatus);
}
