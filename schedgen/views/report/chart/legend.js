// How each kind of bar is painted, and the legend that says so.
// For each kind: its colour, that of its text, and whether it is hatched or thin.
const KINDS = {
  "Out": [BLUE, "white"], "Back": [SKY, INK], "From home": [BLUE, "white"], "To home": [SKY, INK], "Flight": [BLUE, "white"],
  "Via": [GREEN, INK], "Home to home": [PINK, INK], "Abroad to abroad": [ORANGE, INK], "Empty": [GREY, INK], "No demand": [RED, INK],
  "As planned": [GREY, INK], "Delayed": [ORANGE, INK], "Swapped": [BLUE, "white"], "Ferry": [GREEN, INK],
  "Unchanged": [GREY, INK], "Retimed": [ORANGE, INK], "Other type": [BLUE, "white"], "Other tail": [SKY, INK], "Added": [GREEN, INK],
  "Dropped": [RED, INK, "thin"], "Cancelled": [RED, INK, "thin"], "Cancelled before": [FAINT, INK, "thin"],
  "Grounded": [INK, "white"], "Check": [PINK, INK, "hatched"], "Not available": [GRID, FAINT],
};
const isThin = bar => KINDS[bar.kind][2] === "thin";
const hatching = colour => `url(#hatched-${colour.slice(1)})`;
const fillOf = kind => KINDS[kind][2] === "hatched" ? hatching(KINDS[kind][0]) : KINDS[kind][0];

// Signs on a bar, each with a shape of its own so that colour is never the only clue. `at` is the end that it is drawn from.
const MARKS = [
  { name: "Tight turn", style: "tight", at: "start", path: "M-3 4l4.5 5l-4.5 5l-4.5-5z", has: bar => bar.tight },
  { name: "No slot", style: "unslotted", at: "start", path: "M0 14v-10l10 10z", has: bar => bar.unslotted?.includes("departure") },
  { name: "No slot", style: "unslotted", at: "end", path: "M0 14v-10l-10 10z", has: bar => bar.unslotted?.includes("arrival") },
  { name: "Locked", style: "lock", at: "end", path: "M-10-11h9v7h-9zM-8-11v-1.5a2.5 2.5 0 0 1 5 0v1.5", has: bar => bar.locked },
  { name: "Breaks a rule", style: "fault", at: "start", path: "M-3-5l7-12l7 12zM4-13v4M4-7.5v1", has: bar => bar.faults?.length },
];

function addHatching(svg) {
  const pattern = svg.append("defs").selectAll("pattern").data([PINK, FAINT]).join("pattern")
    .attr("id", colour => `hatched-${colour.slice(1)}`).attr("width", 6).attr("height", 6)
    .attr("patternUnits", "userSpaceOnUse").attr("patternTransform", "rotate(45)");
  pattern.append("rect").attr("width", 1.5).attr("height", 6).attr("fill", colour => colour).attr("opacity", colour => colour === FAINT ? 0.35 : 1);
}

// Only what is in the chart. `more` are further swatches, each with a name and a fill.
function drawLegend(target, bars, more) {
  const present = new Set(bars.map(bar => bar.kind));
  const kinds = Object.keys(KINDS).filter(kind => present.has(kind)).map(kind => ({ name: kind, fill: fillOf(kind), thin: isThin({ kind }) }));
  const marks = new Map(MARKS.filter(mark => bars.some(mark.has)).map(mark => [mark.name, mark]));
  target.selectAll("span").remove();
  for (const entry of [...kinds, ...more, ...marks.values()]) {
    const item = target.append("span"), swatch = item.append("svg").attr("width", 14).attr("height", 14).attr("aria-hidden", true);
    item.append(() => document.createTextNode(entry.name));
    if (entry.path) {
      const box = swatch.append("path").attr("class", `mark ${entry.style}`).attr("d", entry.path).node().getBBox();
      swatch.attr("viewBox", [box.x + box.width / 2 - 7.5, box.y + box.height / 2 - 7.5, 15, 15]);
    } else {
      swatch.append("rect").attr("y", entry.thin ? 5 : 1).attr("width", 14).attr("height", entry.thin ? 5 : 12).attr("rx", 2)
        .attr("fill", entry.fill);
    }
  }
}
