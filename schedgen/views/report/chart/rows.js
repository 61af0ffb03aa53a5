// The Gantt chart's rows: a heading for each base and type, and under it the tails.
const HEADING_ROWS = 0.7;
const rowOf = bar => bar.row ?? bar.tail;

function groupName({ base, type, rented }) {
  return `${base ?? "No base"} \u00b7 ${type}${rented ? ", rented" : ""}`;
}

// A flight of the week before or after shares its tail's row only if that tail can fly its own line again.
function placeRepeated(view) {
  const lines = d3.group([...view.bars].sort((a, b) => a.start - b.start), bar => bar.tail);
  for (const bar of view.repeated ?? []) {
    const first = lines.get(bar.tail)[0], last = lines.get(bar.tail).at(-1);
    const closes = last.destination === first.origin && last.end <= first.start + WEEK;
    if (!closes) bar.row = `${bar.tail}, ${bar.weeks < 0 ? "week before" : "week after"}`;
  }
}

// `wanted` has the tail of each row that is to be shown, by the row's name.
function layRows(fleet, wanted) {
  const aircraft = new Map(fleet.map(own => [own.tail, own]));
  const groups = [...d3.group([...wanted.keys()], name => groupName(aircraft.get(wanted.get(name))))];
  const hasNoBase = ([, names]) => Number(aircraft.get(wanted.get(names[0])).base === null);
  groups.sort((a, b) => hasNoBase(a) - hasNoBase(b) || inOrder(a[0], b[0]));
  const places = new Map(), headings = [];
  let count = 0;
  for (const [text, names] of groups) {
    headings.push({ text, place: count });
    count += HEADING_ROWS;
    for (const name of names.sort(inOrder)) places.set(name, count++);
  }
  return { places, headings, count };
}
