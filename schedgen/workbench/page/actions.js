// Changes to the plan. They go to the server one after another, so that quick keys all count, and in their order.
import { Refusal, get, post } from "./server.js";
import { isEditable, selectedBars, set, state } from "./state.js";

let queue = Promise.resolve();

// Do some work in its turn, show why if it is refused, and say whether it was done.
export function attempt(work) {
  const done = queue.then(async () => {
    try {
      await work();
      if (state.refusal) set({ refusal: null });
      return true;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.status === 409) await load();
      set({ refusal: error.problems });
      return false;
    }
  });
  queue = done.catch(() => {});
  return done;
}

export const send = (path, body) => post(path, body, state.plan.revision);

export async function load() {
  const [plan, search, { versions }] = await Promise.all(["plan", "search", "versions"].map(get));
  showPlan(plan, { search, versions });
}

// Each bar is told of its own faults. Flights that are gone leave the selection.
export function showPlan(plan, more = {}) {
  const bars = new Map(plan.bars.map(bar => [bar.key, Object.assign(bar, { movable: true, faults: [], unslotted: [] })]));
  for (const { key, message } of plan.violations) bars.get(key)?.faults.push(message);
  for (const [key, direction] of plan.unslotted) bars.get(key).unslotted.push(direction);
  const selected = new Set([...more.selected ?? state.selected].filter(key => bars.has(key)));
  set({ ...more, plan, selected, cursor: bars.has(state.cursor) && selected.has(state.cursor) ? state.cursor : [...selected][0] ?? null });
}

export function checkEditable() {
  if (!isEditable()) throw new Refusal([state.comparison ? "Close the comparison first." : "Accept or reject the proposal first, or stop the search."]);
}

// `describe` makes the edit when its turn has come, from the selection as it then is.
export function edit(describe) {
  return attempt(async () => {
    checkEditable();
    const request = describe(selectedBars());
    if (request.keys?.length === 0) throw new Refusal(["Select a flight first."]);
    const plan = await send("edit", request);
    showPlan(plan, request.edit === "add" ? { selected: plan.change.keys } : {});
  });
}

const keysOf = bars => bars.map(bar => bar.key);
export const allLocked = bars => bars.some(bar => bar.locked) && bars.every(bar => bar.locked || bar.ferry);
export const toggleLock = () => edit(bars => ({ edit: allLocked(bars) ? "unlock" : "lock", keys: keysOf(bars) }));
export const swap = () => edit(bars => ({ edit: "swap", keys: keysOf(bars) }));
export const drop = () => edit(bars => ({ edit: "drop", keys: keysOf(bars) }));

// `where` gives the minutes and the tail, from the selected bars.
export const move = where => edit(bars => ({ edit: "move", keys: keysOf(bars), ...bars.length && where(bars) }));

// `step` is "undo" or "redo".
export const travel = step => attempt(async () => state.plan[step] && isEditable() && showPlan(await send(step)));
