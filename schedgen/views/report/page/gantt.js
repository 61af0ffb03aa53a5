const KINDS = {
  "Out": [BLUE, "white"], "Back": [SKY, INK], "Via": [GREEN, "white"], "Empty": [GREY, INK],
  "As planned": [GREY, INK], "Delayed": [ORANGE, INK], "Swapped": [BLUE, "white"], "Ferry": [GREEN, "white"],
  "Cancelled": [RED, INK, "x"], "Cancelled before": [GREY, INK, "x"], "Grounded": [INK, INK, "/"], "Check": [PINK, INK, "/"],
};
const ROW_HEIGHT = 19, LEAST_HEIGHT = 150;

const clockIn = zone => {
  const format = new Intl.DateTimeFormat("en-GB", { timeZone: zone, hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
  return minute => format.format(minute * 60000);
};
const CLOCKS = { local: clockIn(data.zone), utc: clockIn("UTC") };

function describe(bar, clock) {
  if (!bar.number) return `${bar.kind}: ${plain(bar.tail)}`;
  const [leaves, lands] = clock === "utc" ? [bar.start, bar.end].map(CLOCKS.utc) : bar.local;
  return [
    `<b>${plain(bar.number)}</b> ${plain(bar.tail)} (${plain(bar.type)})`,
    `${plain(bar.origin)} ${leaves} to ${plain(bar.destination)} ${lands} ${clock === "utc" ? "UTC" : "local"}`,
    `${bar.passengers} of ${bar.seats} seats (${Math.round(100 * bar.passengers / bar.seats)}%)`,
    "profit" in bar && `Profit ${money(bar.profit)}`,
    bar.delay && `${bar.delay} minutes late`,
    bar.was && bar.was !== bar.tail && `Planned on ${plain(bar.was)}`,
  ].filter(Boolean).join("<br>");
}

// The stretch of time that holds the bars, on whole hours of the chosen clock.
function span(bars, clock) {
  const start = Math.min(...bars.map(bar => bar.start)), end = Math.max(...bars.map(bar => bar.end));
  const first = start - Number(CLOCKS[clock](start).slice(3));
  return [first, first + 60 * Math.ceil((end - first) / 60)];
}

function drawGantt(target, bars, blocks, tails, [first, last], clock) {
  const rows = new Map(tails.map((tail, row) => [tail, row]));
  const visible = blocks.filter(block => block.start < last && block.end > first)
    .map(block => ({ ...block, start: Math.max(block.start, first), end: Math.min(block.end, last) }));
  const kinds = groupBy([...visible, ...bars].filter(bar => rows.has(bar.tail)), bar => bar.kind);
  const traces = Object.entries(KINDS).filter(([kind]) => kinds.has(kind)).map(([kind, [colour, text, shape]]) => {
    const own = kinds.get(kind), thin = kind.startsWith("Cancelled");
    return {
      type: "bar", orientation: "h", name: kind, width: thin ? 0.3 : 0.8, offset: thin ? 0.2 : -0.4,
      y: own.map(bar => rows.get(bar.tail)), base: own.map(bar => bar.start - first), x: own.map(bar => bar.end - bar.start),
      text: own.map(bar => bar.number && !thin ? plain(`${bar.origin}\u2013${bar.destination}`) : ""),
      textposition: "inside", insidetextanchor: "middle", textangle: 0, textfont: { color: text, size: 10 },
      hovertext: own.map(bar => describe(bar, clock)), hoverinfo: "text",
      marker: shape && !thin ? { color: "white", line: { color: colour, width: 1 }, opacity: 0.55, pattern: { shape, fgcolor: colour, bgcolor: "white", size: 6 } } : { color: colour },
    };
  });
  const step = last - first > 26 * 60 ? 180 : last - first > 12 * 60 ? 120 : 60;
  const ticks = Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, n) => n * step);
  const lines = (data.window ?? []).filter(minute => first < minute && minute < last).map((minute) => ({
    type: "line", x0: minute - first, x1: minute - first, yref: "paper", y0: 0, y1: 1, line: { color: INK, width: 1, dash: "dot" },
  }));
  draw(target, traces, {
    height: Math.max(ROW_HEIGHT * tails.length + 80, LEAST_HEIGHT), barmode: "overlay", showlegend: true, shapes: lines,
    hovermode: "closest", margin: { l: 10, r: 24, t: 30, b: 10 },
    xaxis: {
      range: [0, last - first], tickvals: ticks, ticktext: ticks.map(tick => CLOCKS[clock](first + tick)), showgrid: true,
      title: { text: clock === "utc" ? "UTC" : `Time in ${data.zone}`, font: { size: 11 }, standoff: 6 },
    },
    yaxis: {
      range: [tails.length - 0.5, -0.5], tickvals: tails.map((_, row) => row), ticktext: tails.map(tail => `${plain(tail)} `),
      tickfont: { size: 11 }, showgrid: false, fixedrange: true,
    },
  });
}
