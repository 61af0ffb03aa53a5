// What the page knows. Each part of the page draws itself again when a field that it watches is set.
export const state = {
  instance: null,
  plan: null,
  // What was asked of the solver, with its progress and then its proposal.
  search: null,
  // Two versions, side by side.
  comparison: null,
  // Of a proposal or a comparison, the chart has the schedule "before" or "after".
  side: "after",
  // The keys of flights. The keyboard's `cursor` need not be among the selected.
  selected: new Set(),
  cursor: null,
  pick: "trip",
  // The number of the day that the chart has exactly, or -1.
  day: -1,
  clock: "local",
  filter: "",
  find: "",
  tab: "spill",
  versions: [],
  // Why the last request was refused.
  refusal: null,
};

const watchers = [];
export const watch = (fields, draw) => watchers.push({ fields, draw });

export function set(changes) {
  Object.assign(state, changes);
  for (const { fields, draw } of watchers) if (fields.some(field => field in changes)) draw();
}

// The proposal or comparison that has the chart in place of the plan.
export const otherView = () => state.comparison?.view ?? state.search?.proposal ?? null;
export const isSearching = () => Boolean(state.search && !state.search.problems.length);
export const isEditable = () => !state.comparison && !isSearching();
export const selectedBars = () => d3.sort(state.plan.bars.filter(bar => state.selected.has(bar.key)), bar => bar.start);
export const barWith = key => state.plan.bars.find(bar => bar.key === key);

// The airports that a shown repair works around, and all the periods in which one is closed.
export const closures = () => otherView()?.kind === "repair" ? state.search.wish.outages.filter(outage => outage.kind === "closed") : [];
export const closedAt = code => [
  ...state.instance.airports[code].closed, ...closures().filter(outage => outage.subject === code).map(({ start, end }) => [start, end]),
];

export const money = amount => `${state.instance.currency} ${whole(amount)}`.trim();
export const signed = number => (Math.round(number) > 0 ? "+" : "") + whole(number);
