// Solving again and repairing: the two forms, the progress, and the proposal to accept or reject.
import { attempt, send, showPlan } from "./actions.js";
import { turnTo } from "./board.js";
import { button, byId, counted, element, fill, onSubmit, options, refill, table } from "./dom.js";
import { folded, outcome } from "./outcome.js";
import { Refusal, download, get } from "./server.js";
import { barWith, isSearching, money, selectedBars, set, state, watch } from "./state.js";
import { MomentField, dayAndTime, zoneAt } from "./times.js";

const POLL_MILLISECONDS = 400, USUAL_OUTAGE = 6 * HOUR;
const solveForm = byId("solve-form"), outageForm = byId("outage-form");
// Outages that are waiting for the one in the form.
let earlierOutages = [];
let outageStart, outageEnd, polling;

const start = wish => attempt(async () => turnTo({ search: await send("search", wish), comparison: null }));
const stop = () => attempt(async () => set({ search: await send("stop") }));
const reject = () => attempt(async () => turnTo({ search: await send("reject") }));
const accept = () => attempt(async () => {
  showPlan(await send("accept"));
  turnTo({ search: null });
});

function poll() {
  clearTimeout(polling);
  if (!state.search?.running) return;
  polling = setTimeout(async () => {
    const asked = state.search;
    try {
      const search = await get("search");
      if (state.search === asked) search?.running ? set({ search }) : turnTo({ search, tab: asked.wish.search });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      turnTo({ search: null, refusal: error.problems });
    }
  }, POLL_MILLISECONDS);
}

function solve(fields) {
  const numbers = Object.fromEntries(["time_limit", "retime_cost", "change_cost"].map(name => [name, fields[name].valueAsNumber]));
  start({
    search: "solve", ...numbers, new_flights: fields.new_flights.checked,
    retime: fields.retime.value === "" ? null : Number(fields.retime.value),
    keys: fields.scope.value === "selection" ? [...state.selected] : null,
  });
}

function drawScope() {
  const free = bars => counted(bars.filter(bar => !bar.locked).length, "flight"), [all, selection] = solveForm.elements.scope;
  const { bars } = state.plan;
  byId("scope-all").textContent = bars.length ? `All that is not locked: ${free(bars)}` : "The whole week, from a clean sheet";
  byId("scope-selection").textContent = `Only the selection: ${free(selectedBars())}`;
  selection.disabled = !state.selected.size;
  if (selection.disabled) all.checked = true;
}

const outageZone = ({ kind, subject }) => zoneAt(kind === "closed" ? subject : null);

function outageInForm() {
  const { kind, subject } = outageForm.elements, outage = { kind: kind.value, subject: subject.value };
  return { ...outage, start: outageStart.minute(outageZone(outage)), end: outageEnd.minute(outageZone(outage)) };
}

function repair(fields) {
  const outages = [...new Map([...earlierOutages, outageInForm()].map(outage => [JSON.stringify(outage), outage])).values()];
  start({ search: "repair", outages, time_limit: fields.time_limit.valueAsNumber });
}

// The form follows the selected flight: its aircraft or its airport, from an hour before it leaves.
function drawOutageForm(followsSelection) {
  const fields = outageForm.elements, isClosure = fields.kind.value === "closed", bar = barWith(state.cursor);
  refill(fields.subject, options((isClosure ? Object.keys(state.instance.airports) : state.plan.rows.map(row => row.tail)).sort(inOrder)));
  if (bar && followsSelection) fields.subject.value = isClosure ? bar.origin : bar.tail;
  const zone = outageZone({ kind: fields.kind.value, subject: fields.subject.value });
  outageForm.querySelector(".zone").textContent = `(${zone.split("/").at(-1).replaceAll("_", " ")})`;
  if (outageStart.time.value && !(bar && followsSelection)) return;
  const from = bar ? wholeHour(bar.start - HOUR, zone) : state.instance.days[0].start + USUAL_OUTAGE;
  outageStart.show(from, zone);
  outageEnd.show(from + USUAL_OUTAGE, zone);
}

function outageText(outage) {
  const [from, to] = [outage.start, outage.end].map(minute => dayAndTime(minute, outageZone(outage)));
  return `${outage.subject} is ${outage.kind} from ${from} to ${to}`;
}

// Under a search these are its own outages and forbidden actions. Before one, they are the outages so far.
function drawOrders() {
  const wish = isSearching() && state.search.wish.search === "repair" ? state.search.wish : null;
  const remove = outage => () => setOutages(earlierOutages.filter(own => own !== outage));
  const allow = key => () => start({ ...wish, forbid: Object.fromEntries(Object.entries(wish.forbid).filter(([own]) => own !== key)) });
  fill(byId("orders"),
    (wish?.outages ?? earlierOutages).map(outage => element("li", {}, outageText(outage), !wish && button("Remove", remove(outage), "small"))),
    Object.entries(wish?.forbid ?? {}).map(([key, action]) => element("li", {}, `Forbidden: ${action}`, button("Allow", allow(key), "small"))));
}

function setOutages(outages) {
  earlierOutages = outages;
  drawOrders();
}

function actionList({ actions, waivers, warnings }) {
  const { wish } = state.search, list = items => element("ul", { className: "plain" }, items);
  const forbid = ({ key, action }) => Object.assign(button("Forbid", () => start({ ...wish, forbid: { ...wish.forbid, [key]: action } }), "small"), { ariaLabel: `Forbid: ${action}` });
  const texts = (title, own) => own.length > 0 && folded(`${title} (${own.length})`, list(own.map(text => element("li", {}, text))));
  return [
    texts("Rules that are waived", waivers), texts("Notes", warnings),
    !actions.length && element("p", {}, "Nothing needs to change."),
    actions.map(group => element("div", {},
      element("h3", {}, group.tail || "Passengers"),
      list(group.actions.map(action => element("li", {}, action.action, action.key && forbid(action)))))),
  ];
}

// The bar and the buttons stay, so that the keyboard does not lose its place each time the figures change.
const progress = {
  bar: element("progress", { ariaLabel: "Time used" }), figures: element("div"),
  stop: button("Stop and show the best", stop, "primary"), cancel: button("Cancel", reject),
};
const progressBox = element("div", { className: "stack" }, progress.bar, progress.figures, element("div", { className: "row" }, progress.stop, progress.cancel));

function drawProgress({ wish, seconds, stopping, progress: step }) {
  const isRepair = wish.search === "repair", rows = [["Seconds", `${whole(seconds)} of ${whole(wish.time_limit)}`]];
  if (step?.short) rows.push(["Locks and limits still missed", whole(step.short)]);
  else if (typeof step?.value === "number") rows.push([isRepair ? "Best cost, with weights" : "Best profit, less prices", money(step.value)]);
  if (step && !step.short && step.bound !== null) rows.push(["Bound", money(step.bound)], ["Gap", `${(100 * step.gap).toFixed(2)}%`]);
  Object.assign(progress.bar, { max: wish.time_limit, value: seconds });
  fill(progress.figures, table(null, rows, [1]), !step && element("p", { className: "faint" }, "Building the model\u2026"));
  Object.assign(progress.stop, { disabled: stopping, textContent: stopping ? "Stopping\u2026" : "Stop and show the best" });
}

function drawSearch() {
  const { search } = state, [own, other] = (search?.wish.search === "repair" ? ["repair", "solve"] : ["solve", "repair"]).map(id => byId(id).querySelector(".outcome"));
  solveForm.hidden = outageForm.hidden = isSearching();
  fill(other, isSearching() && element("p", { className: "faint" }, "Another search is under way, or waits to be accepted or rejected."));
  if (search?.running) {
    drawProgress(search);
    if (progressBox.parentElement !== own) {
      fill(own, progressBox);
      progress.stop.focus();
    }
  } else if (search?.proposal) {
    const isRepair = search.proposal.kind === "repair";
    const buttons = [button("Accept", accept, "primary"), button("Reject", reject), isRepair && button("Download", () => attempt(() => download("repair.zip")))];
    fill(own, outcome(search.proposal, buttons), isRepair && actionList(search.proposal));
    Object.assign(own.firstChild, { tabIndex: -1 }).focus();
  } else {
    fill(own, search?.problems.map(problem => element("p", { className: "alert" }, problem)));
  }
}

export function setUpSearching() {
  const fields = outageForm.elements;
  onSubmit(solveForm, solve);
  onSubmit(outageForm, repair);
  [outageStart, outageEnd] = [fields.start, fields.end].map(fieldset => new MomentField(fieldset));
  fields.kind.onchange = () => drawOutageForm(true);
  fields.subject.onchange = () => drawOutageForm(false);
  byId("another-outage").onclick = () => outageForm.reportValidity() && setOutages([...earlierOutages, outageInForm()]);
  watch(["selected"], drawScope);
  watch(["selected", "clock"], () => drawOutageForm(true));
  watch(["search"], drawOrders);
  watch(["search"], drawSearch);
  watch(["search"], poll);
}
