// The Gantt chart of the reports and of the workbench, drawn with D3. Times are minutes since 1970.
const ROW_HEIGHT = 30, BAR_HEIGHT = 24, THIN_HEIGHT = 4, LINE_HEIGHT = 11, AXIS_HEIGHT = 22;
const RIGHT_MARGIN = 20, WIDEST_NAME = 220, SHORTEST_ZOOM = 2 * HOUR;
// With more bars in sight than this, a zoom or a pan is drawn roughly until it has rested for a moment.
const MOST_DRAWN_FINELY = 250, REST_MILLISECONDS = 150;

// How far each step moves the chart's two ends, in lengths of what is shown.
const ZOOMS = { in: [0.25, -0.25], out: [-0.5, 0.5], earlier: [-0.5, -0.5], later: [0.5, 0.5] };

// The stretch of time that holds the bars, on whole hours of the zone.
function span(bars, zone) {
  const first = wholeHour(d3.min(bars, bar => bar.start), zone);
  return [first, first + HOUR * Math.ceil((d3.max(bars, bar => bar.end) - first) / HOUR)];
}

// Where each aircraft stands between its flights, and before and after them.
function groundStays(bars, [first, last]) {
  const flown = d3.sort(bars.filter(bar => !isThin(bar) && !bar.row), bar => bar.start);
  return [...d3.group(flown, rowOf)].flatMap(([row, line]) => [
    { row, start: first, end: line[0].start, airport: line[0].origin },
    ...line.map((bar, n) => ({ row, start: bar.end, end: line[n + 1]?.start ?? last, airport: bar.destination })),
  ]).filter(stay => stay.start < stay.end);
}

// What is left of some stays outside a block.
const outside = (stays, block) => stays
  .flatMap(stay => [{ ...stay, end: Math.min(stay.end, block.start) }, { ...stay, start: Math.max(stay.start, block.end) }])
  .filter(part => part.start < part.end);

// Flights of one row that overlap share its height, so that neither hides the other. This gives each its half, 0 or 1.
function halvesOf(bars) {
  const halves = new Map(), flown = d3.sort(bars.filter(bar => !isThin(bar)), bar => bar.start);
  for (const line of d3.group(flown, rowOf).values()) {
    let latest = line[0];
    for (const bar of line.slice(1)) {
      if (bar.start < latest.end) halves.set(latest, halves.get(latest) ?? 0).set(bar, 1 - halves.get(latest));
      if (bar.end > latest.end) latest = bar;
    }
  }
  return halves;
}

class Gantt {
  // `week` is shaded outside, and `lines` are minutes to mark. `closedAt` gives the periods in which an airport is closed.
  // The names of the rows get at least `leastLeft` pixels.
  constructor(element, { zone, currency, week = null, lines = [], closedAt = () => [], leastLeft = 0 }) {
    Object.assign(this, { element, zone, currency, week, lines, closedAt, leastLeft, range: null, x: d3.scaleLinear() });
    this.events = d3.dispatch("zoom", "draw");
    const root = d3.select(element).classed("gantt", true), head = root.append("div").attr("class", "head");
    this.legend = head.append("div").attr("class", "legend");
    this.caption = this.legend.append("small");
    this.axis = head.append("svg").attr("class", "axis").attr("height", AXIS_HEIGHT).attr("aria-hidden", true);
    this.svg = root.append("svg").attr("class", "rows");
    addHatching(this.svg);
    const names = ["shade", "grid", "closed", "stays", "bars", "marks", "lines", "overlay", "names"];
    this.layers = Object.fromEntries(names.map(name => [name, this.svg.append("g").attr("class", name)]));
    this.tip = root.append("div").attr("class", "tip").attr("hidden", "");
    this.layers.bars.on("pointermove", event => this.showTip(event)).on("pointerleave pointerdown", () => this.tip.attr("hidden", ""));
    this.listenForZoom();
  }

  get shownZone() { return this.clock === "utc" ? "UTC" : this.zone; }
  get pixelsAMinute() { return this.x(1) - this.x(0); }
  y(row) { return ROW_HEIGHT * (this.rows.places.get(row) + 0.5); }

  // A bar's upper edge from the middle of its row, and its height. A block is higher, to show behind any flight.
  band(bar) {
    if (!bar.number) return [1 - ROW_HEIGHT / 2, ROW_HEIGHT - 2];
    if (isThin(bar)) return [ROW_HEIGHT / 2 - THIN_HEIGHT, THIN_HEIGHT];
    return this.halves.has(bar) ? [(this.halves.get(bar) - 1) * BAR_HEIGHT / 2, BAR_HEIGHT / 2] : [-BAR_HEIGHT / 2, BAR_HEIGHT];
  }

  // `extent` is all the time that can be shown, and `range` the part of it that is.
  show({ rows, bars, blocks, extent, clock, range = this.range }) {
    const withRows = some => some.filter(bar => rows.places.has(rowOf(bar)));
    Object.assign(this, { rows, extent, clock, bars: withRows(bars), blocks: withRows(blocks) });
    this.numbers = new Map([...this.blocks, ...this.bars].map((bar, number) => [bar, number]));
    this.halves = halvesOf(this.bars);
    const blocksOf = d3.group(this.blocks, rowOf);
    this.stays = groundStays(this.bars, extent).flatMap(stay => (blocksOf.get(stay.row) ?? []).reduce(outside, [stay]));
    this.closed = this.stays.flatMap(stay => this.closedAt(stay.airport).map(([start, end]) => (
      { row: stay.row, start: Math.max(start, stay.start), end: Math.min(end, stay.end) }
    ))).filter(part => part.start < part.end);
    this.left = Math.min(Math.max(this.leastLeft, ...[...rows.places.keys()].map(name => widthOf(name, 11))) + 20, WIDEST_NAME);
    const closed = this.closed.length ? [{ name: "Airport closed", fill: hatching(FAINT) }] : [];
    drawLegend(this.legend, [...this.bars, ...this.blocks].filter(bar => bar.start < extent[1] && bar.end > extent[0]), closed);
    this.caption.text(clock === "utc" ? "All times UTC" : `Time in ${this.zone}; on the bars, local at each airport`).raise();
    this.setRange(range ?? extent);
  }

  // It stays within the extent.
  setRange([from, to]) {
    const [first, last] = this.extent, length = Math.min(Math.max(to - from, SHORTEST_ZOOM), last - first);
    const start = Math.max(Math.min(from, last - length), first);
    this.range = [start, start + length];
    this.draw();
  }

  zoomTo(range) {
    this.setRange(range);
    this.events.call("zoom", this, this.range);
  }

  step(name) {
    const [from, to] = this.range, [left, right] = ZOOMS[name];
    this.zoomTo([from + left * (to - from), to + right * (to - from)]);
  }

  // Drag the background or scroll sideways to pan, and pinch or turn the wheel with Ctrl to zoom.
  listenForZoom() {
    const isOnBar = event => event.target.closest(".bar.movable, .name");
    const isPan = event => !event.button && !event.shiftKey && !isOnBar(event);
    this.zoomer = d3.zoom()
      .filter(event => event.type === "wheel" ? event.ctrlKey : event.touches ? event.touches.length > 1 : isPan(event))
      .wheelDelta(event => Math.max(-0.4, Math.min(0.4, -event.deltaY * (event.deltaMode ? 0.1 : 0.02))))
      .on("zoom", ({ transform, sourceEvent }) => {
        if (sourceEvent) this.zoomSoon(transform.rescaleX(this.x.copy().domain(this.extent)).domain());
      });
    this.svg.call(this.zoomer).on("dblclick.zoom", event => isOnBar(event) || this.zoomTo(this.extent));
    this.svg.on("wheel.pan", event => {
      const pixels = event.shiftKey ? event.deltaX || event.deltaY : Math.abs(event.deltaX) > Math.abs(event.deltaY) && event.deltaX;
      if (!pixels) return;
      event.preventDefault();
      this.zoomSoon((this.wanted ?? this.range).map(minute => minute + pixels / this.pixelsAMinute));
    }, { passive: false });
  }

  // At most once for each frame of the screen. A rough drawing has no labels, and only the rows that are on the screen.
  zoomSoon(range) {
    if (!this.wanted) requestAnimationFrame(() => {
      const wanted = this.wanted;
      this.wanted = null;
      this.isRough = this.bars.filter(bar => bar.start < wanted[1] && bar.end > wanted[0]).length > MOST_DRAWN_FINELY;
      this.zoomTo(wanted);
      clearTimeout(this.resting);
      if (this.isRough) this.resting = setTimeout(() => this.draw(), REST_MILLISECONDS);
      this.isRough = false;
    });
    this.wanted = range;
  }

  // Tell D3 what is shown, so that the next gesture starts from there.
  syncZoomer() {
    const [first, last] = this.extent, [left, right] = this.x.range(), box = [[left, 0], [right, this.height]];
    const scale = (last - first) / (this.range[1] - this.range[0]), all = this.x.copy().domain(this.extent);
    this.zoomer.extent(box).translateExtent(box).scaleExtent([1, Math.max((last - first) / SHORTEST_ZOOM, 1)]);
    this.svg.property("__zoom", d3.zoomIdentity.translate(left - scale * all(this.range[0]), 0).scale(scale));
  }

  draw() {
    this.width = this.element.clientWidth;
    this.top = this.svg.node().getBoundingClientRect().top;
    this.height = ROW_HEIGHT * Math.max(this.rows.count, 2);
    this.x.domain(this.range).range([this.left, Math.max(this.width - RIGHT_MARGIN, this.left + 1)]);
    this.svg.attr("width", this.width).attr("height", this.height);
    this.syncZoomer();
    this.drawTime();
    this.drawNames();
    this.drawGround();
    this.drawBars();
    this.events.call("draw", this);
  }

  // Things are cut at the chart's edges, so that each label is in the middle of what can be seen.
  inSight(things) {
    const [first, last] = this.range;
    return things.filter(thing => thing.start < last && thing.end > first).map(thing => {
      const x = this.x(Math.max(thing.start, first));
      return { thing, x, width: this.x(Math.min(thing.end, last)) - x };
    });
  }

  // The same, for things in the rows.
  inRows(things) {
    const isOnScreen = y => -ROW_HEIGHT < y && y < innerHeight + ROW_HEIGHT;
    return this.inSight(this.isRough ? things.filter(thing => isOnScreen(this.top + this.y(rowOf(thing)))) : things);
  }

  drawTime() {
    const ticks = timeTicks(this.range, this.pixelsAMinute, this.shownZone), [first, last] = this.range;
    const upright = (layer, minutes) => layer.selectAll("line").data(minutes).join("line")
      .attr("x1", this.x).attr("x2", this.x).attr("y2", this.height);
    this.axis.attr("width", this.width).selectAll("text").data(ticks).join("text")
      .attr("x", tick => this.x(tick.minute)).attr("y", AXIS_HEIGHT - 7).classed("midnight", tick => tick.isMidnight).text(tick => tick.text);
    upright(this.layers.grid, ticks.map(tick => tick.minute)).classed("midnight", (_, n) => ticks[n].isMidnight);
    upright(this.layers.lines, this.lines.filter(minute => first < minute && minute < last));
    const beyond = this.week ? [{ start: first, end: this.week[0] }, { start: this.week[1], end: last }] : [];
    this.layers.shade.selectAll("rect").data(this.inSight(beyond.filter(part => part.start < part.end))).join("rect")
      .attr("x", part => part.x).attr("width", part => part.width).attr("height", this.height);
  }

  drawNames() {
    const names = this.layers.names;
    names.selectAll("rect").data(this.rows.headings).join("rect")
      .attr("y", ({ place }) => ROW_HEIGHT * place + 2).attr("width", this.width).attr("height", ROW_HEIGHT * HEADING_ROWS - 3).lower();
    names.selectAll(".heading").data(this.rows.headings).join("text").attr("class", "heading")
      .attr("x", 8).attr("y", ({ place }) => ROW_HEIGHT * (place + HEADING_ROWS / 2)).text(({ text }) => text);
    names.selectAll(".name").data(this.rows.places.keys()).join("text").attr("class", "name")
      .attr("x", this.left - 12).attr("y", row => this.y(row)).text(row => row);
  }

  drawGround() {
    this.layers.closed.selectAll("rect").data(this.inRows(this.closed)).join("rect").attr("fill", hatching(FAINT))
      .attr("x", part => part.x).attr("width", part => part.width)
      .attr("y", part => this.y(part.thing.row) - BAR_HEIGHT / 2).attr("height", BAR_HEIGHT);
    const roomy = this.inSight(this.isRough ? [] : this.stays).filter(stay => fits(stay.thing.airport, SMALL_LABEL_SIZE, stay.width - 6));
    this.layers.stays.selectAll("text").data(roomy).join("text")
      .attr("x", stay => stay.x + stay.width / 2).attr("y", stay => this.y(stay.thing.row)).text(stay => stay.thing.airport);
  }

  drawBars() {
    const shown = this.inRows([...this.numbers.keys()]), chart = this;
    this.layers.bars.selectAll(".bar").data(shown.map(placed => ({ ...placed, number: this.numbers.get(placed.thing) })), placed => placed.number)
      .join(enter => enter.append("g").call(group => group.append("rect")))
      .each(function (placed) { chart.drawBar(this, placed); });
    const isInRange = minute => this.range[0] <= minute && minute <= this.range[1];
    const marks = shown.flatMap(({ thing }) => MARKS.filter(mark => mark.has(thing) && isInRange(thing[mark.at])).map(mark => ({ thing, mark })));
    this.layers.marks.selectAll("path").data(marks).join("path")
      .attr("class", ({ thing, mark }) => `mark ${mark.style}${thing.faint ? " faint" : ""}`).attr("d", ({ mark }) => mark.path)
      .attr("transform", ({ thing, mark }) => `translate(${this.x(thing[mark.at])},${this.y(rowOf(thing))})`);
  }

  // Only what has changed is written, since a thousand bars are drawn for each frame of a zoom.
  drawBar(group, { thing: bar, x, width }) {
    const shape = group.firstChild, [top, height] = this.band(bar);
    const label = this.isRough ? { lines: [] } : barLabel(bar, width, this.clock), lines = label.lines.slice(0, Math.floor(height / LINE_HEIGHT));
    const set = (node, name, value) => node.getAttribute(name) === String(value) || node.setAttribute(name, value);
    const styles = Object.entries({ bar: true, faint: bar.faint, movable: bar.movable, faulty: bar.faults?.length, block: !bar.number });
    set(group, "class", styles.filter(([, has]) => has).map(([name]) => name).join(" "));
    set(group, "transform", `translate(${x.toFixed(1)},${this.y(rowOf(bar))})`);
    set(shape, "width", Math.max(width, 1).toFixed(1));
    set(shape, "y", top);
    set(shape, "height", height);
    set(shape, "fill", fillOf(bar.kind));
    while (group.children.length > lines.length + 1) group.lastChild.remove();
    lines.forEach((words, line) => {
      const text = group.children[line + 1] ?? d3.select(group).append("text").node();
      if (text.textContent !== words) text.textContent = words;
      set(text, "x", (width / 2).toFixed(1));
      set(text, "y", top + height / 2 + LINE_HEIGHT * (line - (lines.length - 1) / 2));
      set(text, "font-size", label.size);
      set(text, "fill", bar.faint ? INK : KINDS[bar.kind][1]);
    });
  }

  showTip(event) {
    const bar = d3.select(event.target.closest(".bar")).datum().thing;
    if (event.buttons) return;
    this.tip.attr("hidden", null).selectAll("div").data(describe(bar, this)).join("div").text(line => line);
    const { offsetWidth, offsetHeight } = this.tip.node(), isLow = event.clientY + 20 + offsetHeight > innerHeight;
    this.tip.style("left", `${Math.max(Math.min(event.clientX + 12, innerWidth - offsetWidth - 20), 0)}px`)
      .style("top", `${isLow ? event.clientY - 16 - offsetHeight : event.clientY + 20}px`);
  }
}
