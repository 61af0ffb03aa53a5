const MAP_HEIGHT = 480, MAP_LABEL_SIZE = 9, MARKER_RADIUS = 4;
// Plotly's places for a marker's label, the best first, each with its direction from the marker.
const LABEL_PLACES = {
  "bottom center": [0, 1], "top center": [0, -1], "middle right": [1, 0], "middle left": [-1, 0],
  "bottom right": [1, 1], "bottom left": [-1, 1], "top right": [1, -1], "top left": [-1, -1],
};

// Points along the great circle, with the longitude kept continuous.
function greatCircle(from, to) {
  const rad = Math.PI / 180;
  const [a, b] = [from, to].map(({ lat, lon }) => [Math.cos(lat * rad) * Math.cos(lon * rad), Math.cos(lat * rad) * Math.sin(lon * rad), Math.sin(lat * rad)]);
  return Array.from({ length: 13 }, (_, step) => {
    const [x, y, z] = a.map((value, axis) => value + (b[axis] - value) * step / 12);
    const lon = Math.atan2(y, x) / rad;
    return { lon: lon + 360 * Math.round((from.lon - lon) / 360), lat: Math.atan2(z, Math.hypot(x, y)) / rad };
  });
}

function routeTraces(bars) {
  const { airports, land } = data.map, placed = bars.filter(bar => airports[bar.origin] && airports[bar.destination]);
  const routes = [...d3.group(placed, bar => [bar.origin, bar.destination].sort().join("\n")).values()].map(own => ({
    own, points: greatCircle(airports[own[0].origin], airports[own[0].destination]),
    changed: own.some(bar => data.before && bar.kind !== "As planned"),
  }));
  const style = route => data.before ? (route.changed ? "Changed" : "As planned") : route.own.length <= 2 ? "One or two flights" : "More";
  const styles = { "As planned": [GREY, 1], "Changed": [RED, 2.5], "One or two flights": [SKY, 1], "More": [BLUE, 1.4] };
  const byStyle = d3.group(routes, style);
  const lines = Object.entries(styles).filter(([name]) => byStyle.has(name)).map(([name, [color, width]]) => {
    const along = value => byStyle.get(name).flatMap(route => [...route.points.map(point => value(point, route)), null]);
    return {
      name, mode: "lines", opacity: 0.55, line: { color, width }, x: along(point => point.lon), y: along(point => point.lat), hoverinfo: "text",
      hovertext: along((_, { own }) => `${plain(own[0].origin)}\u2013${plain(own[0].destination)}: ${own.length} flights, `
        + `${whole(own.reduce((sum, bar) => sum + bar.passengers, 0))} passengers`),
    };
  });
  const flights = d3.rollup(placed.flatMap(bar => [bar.origin, bar.destination]), own => own.length, code => code);
  const markers = [[true, "Home", "square"], [false, data.before ? "Airport" : "Abroad", "circle"]].map(([home, name, symbol]) => {
    const codes = d3.sort([...flights.keys()].filter(code => airports[code].home === home), code => -flights.get(code));
    return {
      name, mode: "markers+text", marker: { color: home ? INK : ORANGE, symbol, size: 2 * MARKER_RADIUS - 1, line: { color: INK, width: 1 } },
      x: codes.map(code => airports[code].lon), y: codes.map(code => airports[code].lat), customdata: codes,
      text: codes.map(plain), textfont: { size: MAP_LABEL_SIZE, shadow: "0 0 2px white, 0 0 2px white, 0 0 2px white" }, hoverinfo: "text", hovertext: codes.map(plain),
    };
  });
  const coast = { ...land, mode: "lines", fill: "toself", fillcolor: "#fbfaf6", line: { color: "#9aa7b3", width: 0.6 }, hoverinfo: "skip", showlegend: false };
  return [coast, ...lines, ...markers];
}

function drawMap(bars) {
  const places = Object.values(data.map.airports);
  const [lons, lats] = ["lon", "lat"].map(key => [Math.min(...places.map(p => p[key])) - 2, Math.max(...places.map(p => p[key])) + 2]);
  draw("map", routeTraces(bars), {
    height: MAP_HEIGHT, plot_bgcolor: "#e6eff6", hovermode: "closest",
    xaxis: { visible: false, range: lons },
    yaxis: { visible: false, range: lats, scaleanchor: "x", scaleratio: 1 / Math.cos((lats[0] + lats[1]) * Math.PI / 360) },
  });
  placeMapLabels();
}

// Home airports choose first, then the busiest. A label that has no free place is left out until the map is zoomed in.
function placeMapLabels() {
  const map = document.getElementById("map"), { xaxis, yaxis } = map._fullLayout;
  const traces = map.data.filter(trace => trace.customdata);
  const box = (x, y, halfWidth, halfHeight) => ({ x, y, halfWidth, halfHeight });
  const overlap = (a, b) => Math.abs(a.x - b.x) < a.halfWidth + b.halfWidth && Math.abs(a.y - b.y) < a.halfHeight + b.halfHeight;
  const markers = traces.map(trace => trace.x.map((lon, n) => box(xaxis.l2p(lon), yaxis.l2p(trace.y[n]), MARKER_RADIUS - 1, MARKER_RADIUS - 1)));
  const taken = markers.flat();
  const places = traces.map((trace, t) => trace.customdata.map((code, n) => {
    const { x, y } = markers[t][n], halfWidth = widthOf(code, MAP_LABEL_SIZE) / 2 + 1, halfHeight = MAP_LABEL_SIZE / 2 + 2;
    for (const [place, [right, down]] of Object.entries(LABEL_PLACES)) {
      const label = box(x + right * (halfWidth + MARKER_RADIUS), y + down * (halfHeight + MARKER_RADIUS), halfWidth, halfHeight);
      if (taken.some(other => overlap(label, other))) continue;
      taken.push(label);
      return place;
    }
    return null;
  }));
  Plotly.restyle(map, {
    text: traces.map((trace, t) => trace.customdata.map((code, n) => places[t][n] ? plain(code) : "")),
    textposition: places.map(own => own.map(place => place ?? "top center")),
  }, traces.map(trace => map.data.indexOf(trace)));
}
