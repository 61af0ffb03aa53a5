const SERIES = [BLUE, ORANGE, GREEN, PINK, SKY, RED];

function drawFleet() {
  const names = [...new Set(data.views.flatMap(view => view.fleet.map(row => row.name)))];
  const traces = data.views.map((view, number) => ({
    type: "bar", orientation: "h", name: plain(view.name), marker: { color: SERIES[number % SERIES.length] },
    y: view.fleet.map(row => names.indexOf(row.name)), x: view.fleet.map(row => row.minutes / 60 / row.available),
    text: view.fleet.map(row => `${row.flown} of ${row.available} days flown`), textposition: "outside", cliponaxis: false,
    hovertemplate: "%{x:.1f} hours<extra></extra>",
  }));
  draw("fleet", traces, {
    height: 90 + 22 * names.length * data.views.length, showlegend: data.views.length > 1, margin: { l: 10, r: 110, t: 30, b: 10 },
    xaxis: { title: { text: "Block hours for each available aircraft day" } },
    yaxis: { autorange: "reversed", tickvals: names.map((_, row) => row), ticktext: names.map(name => `${plain(name)} `) },
  });
}

// The first steps are far from the last, so the chart keeps to the range in which the search ends.
function drawHistory() {
  const column = index => data.history.map(step => step[index]), [, value, bound] = data.history.at(-1) ?? [0, 0, 0];
  const room = Math.max(3 * Math.abs(bound - value), (data.before ? 0.6 : 0.02) * Math.abs(value), 1);
  const line = (name, index, color, dash) => ({ name, x: column(0), y: column(index), mode: "lines+markers", marker: { size: 4 }, line: { shape: "hv", color, dash } });
  draw("history", [line(data.before ? "Best repair" : "Best plan", 1, BLUE), line("Bound", 2, ORANGE, "dash")], {
    height: 300, xaxis: { title: { text: "Seconds" }, rangemode: "tozero" },
    yaxis: { range: [Math.min(value, bound) - room, Math.max(value, bound) + room], tickformat: ",.0f" },
  });
}

function drawDifferences(target, rows) {
  const name = row => plain(`${row.day} ${row.origin}${row.destination ? "\u2013" + row.destination : ""} `);
  draw(target, [{
    type: "bar", orientation: "h", y: rows.map((_, row) => row), x: rows.map(row => row.difference), hoverinfo: "skip",
    marker: { color: rows.map(row => row.difference > 0 ? BLUE : RED) }, textposition: "auto",
    text: rows.map(row => `${money(row.difference)}; carried ${row.carried_before} \u2192 ${row.carried}`),
  }], {
    height: 50 + 26 * rows.length, margin: { l: 10, r: 10, t: 5, b: 10 }, xaxis: { tickformat: ",.0f", zeroline: true },
    yaxis: { autorange: "reversed", tickvals: rows.map((_, row) => row), ticktext: rows.map(name) },
  });
}

function drawFrontier() {
  const series = (name, points, marker) => ({ name, mode: "markers", x: points.map(p => p.hours), y: points.map(p => p.paid), marker: { size: 10, ...marker } });
  draw("frontier", [
    series("Back on plan", data.frontier.filter(point => !point.missed), { color: BLUE }),
    series("A position is missed", data.frontier.filter(point => point.missed), { color: RED, symbol: "x" }),
  ], { height: 300, showlegend: true, xaxis: { title: { text: "Hours" }, rangemode: "tozero" }, yaxis: { tickformat: ",.0f", rangemode: "tozero" } });
}

function drawWeeks() {
  const x = data.weeks.map(week => week.week_of), column = key => data.weeks.map(week => week[key]);
  const bars = (name, key, color) => ({ name, type: "bar", x, y: column(key), marker: { color } });
  const line = (name, key) => ({ name, mode: "lines+markers", x, y: column(key), line: { color: ORANGE }, marker: { size: 5 } });
  const layout = { height: 300, barmode: "stack", hovermode: "x unified", xaxis: { tickformat: "%e %b" }, yaxis: { tickformat: ",.0f" } };
  draw("weeks", [bars("This plan", "profit", BLUE), line("One week, repeated", "repeated_profit")], layout);
  draw("carried", [bars("Flown out", "passengers", BLUE), bars("Left behind", "spilled", GREY), line("Flown back", "passengers_back")], layout);
}

function drawRanking() {
  const rows = data.scenarios, zero = data.given ?? 0, places = rows.map((_, row) => row);
  draw("ranking", [{
    type: "bar", orientation: "h", y: places, x: rows.map(row => row.value - zero),
    marker: { color: rows.map(row => row.value >= zero ? BLUE : RED) }, hoverinfo: "text", hovertext: rows.map(row => money(row.value)),
    error_x: { symmetric: false, array: rows.map(row => row.bound - row.value), arrayminus: rows.map(() => 0), color: INK, thickness: 1 },
  }], {
    height: 70 + 30 * rows.length, margin: { l: 10, r: 10, t: 5, b: 10 },
    xaxis: { tickformat: ",.0f", zeroline: true, title: { text: `${plain(data.currency)} ${data.given === null ? "" : "against the instance as given"}` } },
    yaxis: { autorange: "reversed", tickvals: places, ticktext: rows.map(row => `${plain(row.scenario)} `) },
  });
}

function drawTradeOff() {
  const own = data.against ? [{ ...data.against, scenario: "your schedule" }] : [];
  const mostNights = Math.max(1, ...[...data.scenarios, ...own].map(row => row.night_departures));
  // Neighbours in knock-on take turns, so that two like plans do not print over each other.
  const inOrder = [...data.scenarios, ...own].sort((a, b) => a.knock_on - b.knock_on);
  const labelSide = row => inOrder.indexOf(row) % 2 ? "bottom center" : "top center";
  const marks = (rows, color, symbol) => ({
    x: rows.map(row => row.knock_on),
    y: rows.map(row => row.profit),
    text: rows.map(row => `${plain(row.scenario)}<br>${whole(row.night_departures)} at night`),
    mode: "markers+text",
    textposition: rows.map(labelSide),
    cliponaxis: false,
    marker: { color, symbol, size: rows.map(row => 10 + 26 * Math.sqrt(row.night_departures / mostNights)) },
    hovertemplate: "%{text}<br>profit %{y:,.0f}<br>knock-on %{x:.1f} minutes<extra></extra>",
  });
  draw("trade-off", [marks(data.scenarios, BLUE, "circle"), marks(own, ORANGE, "diamond")], {
    height: 420,
    showlegend: false,
    margin: { l: 10, r: 120, t: 20, b: 10 },
    xaxis: { title: { text: "Knock-on delay, in minutes a flight" }, rangemode: "tozero" },
    yaxis: { title: { text: `Profit ${plain(data.currency)}` }, tickformat: ",.0f" },
  });
}
