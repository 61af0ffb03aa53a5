const data = JSON.parse(document.getElementById("data").textContent);

// Plotly reads some HTML in its labels, so names are escaped.
const plain = text => String(text).replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const money = number => `${plain(data.currency)} ${whole(number)}`.trim();

function draw(target, traces, layout) {
  const axis = { gridcolor: GRID, zeroline: false, automargin: true };
  Plotly.react(target, traces, {
    font: { family: FONT, size: 12, color: INK },
    margin: { l: 10, r: 10, t: 30, b: 10 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { bgcolor: "white", align: "left", font: { color: INK } },
    ...layout,
    xaxis: { ...axis, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  }, { responsive: true, displayModeBar: false });
}
