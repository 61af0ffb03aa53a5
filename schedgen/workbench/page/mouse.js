// Selecting and dragging flights.
import { move } from "./actions.js";
import { drawFrames, gantt, picked, select, toggle } from "./board.js";
import { byId } from "./dom.js";
import { isEditable, otherView, selectedBars, state } from "./state.js";
import { dayAndTime, zoneAt } from "./times.js";

export const STEP_MINUTES = 5;
// Less sideways movement than this keeps the time, so that a flight can go straight to another tail.
const SLACK_PIXELS = 7, SCROLL_MARGIN = 30;

const addsToSelection = event => event.shiftKey || event.ctrlKey || event.metaKey;
const barUnder = event => event.target.closest(".bar.movable") && d3.select(event.target.closest(".bar")).datum().thing;
const tailAt = y => d3.least(gantt.rows.places.keys(), tail => Math.abs(gantt.y(tail) - y));

// Flights of several tails move in time only.
function targetOf(drag, x, y) {
  const raw = drag.bar.start + (x - drag.x) / gantt.pixelsAMinute;
  const minutes = Math.abs(x - drag.x) < SLACK_PIXELS ? 0 : STEP_MINUTES * Math.round(raw / STEP_MINUTES) - drag.bar.start;
  const tail = drag.bars.every(bar => bar.tail === drag.bar.tail) ? tailAt(y) : drag.bar.tail;
  return { minutes, tail: tail === drag.bar.tail ? null : tail };
}

function drawGhost(drag) {
  const { minutes, tail } = drag?.target ?? {};
  const shifted = bar => ({ ...bar, tail: tail ?? bar.tail, start: bar.start + minutes, end: bar.end + minutes });
  const isMoved = Boolean(minutes || tail);
  drawFrames("ghost", isMoved ? drag.bars.map(shifted) : []);
  gantt.layers.overlay.selectAll(".ghost-label").data(isMoved ? [shifted(drag.bar)] : []).join("text").attr("class", "ghost-label").raise()
    .attr("x", bar => Math.min(Math.max(gantt.x(bar.start), gantt.left), gantt.width - 260)).attr("y", bar => gantt.y(bar.tail) - BAR_HEIGHT + 2)
    .text(bar => `${bar.origin} ${dayAndTime(bar.start, zoneAt(bar.origin))}${tail ? ` on ${tail}` : ""}`);
}

function scrollNearEdge({ clientY }) {
  const board = byId("board"), { bottom } = board.getBoundingClientRect(), top = gantt.axis.node().getBoundingClientRect().bottom;
  if (clientY > bottom - SCROLL_MARGIN / 2) board.scrollTop += SCROLL_MARGIN / 2;
  else if (clientY < top) board.scrollTop -= SCROLL_MARGIN / 2;
}

function dragFlights() {
  let drag = null;
  addEventListener("keydown", ({ key }) => key === "Escape" && drawGhost(drag = null));
  return d3.drag().container(gantt.svg.node()).filter(event => !event.button && barUnder(event))
    .on("start", ({ sourceEvent, x }) => {
      const bar = barUnder(sourceEvent);
      gantt.element.focus({ preventScroll: true });
      if (addsToSelection(sourceEvent)) return toggle(bar);
      select(state.selected.has(bar.key) ? [...state.selected] : picked(bar), bar.key);
      drag = { bar, x, bars: selectedBars(), target: {} };
    })
    .on("drag", ({ sourceEvent, x, y }) => {
      if (!drag || !isEditable()) return;
      scrollNearEdge(sourceEvent);
      drag.target = targetOf(drag, x, y);
      drawGhost(drag);
    })
    .on("end", async () => {
      const ended = drag;
      drag = null;
      if (ended?.target.minutes || ended?.target.tail) await move(() => ended.target);
      else if (ended) select(picked(ended.bar), ended.bar.key);
      drawGhost(drag);
    });
}

function dragBox() {
  const boxOf = ({ subject, x, y }) => [d3.extent([subject.x, x]), d3.extent([subject.y, y])];
  const drawBox = boxes => gantt.layers.overlay.selectAll(".box").data(boxes).join("rect").attr("class", "box")
    .attr("x", ([xs]) => xs[0]).attr("width", ([xs]) => xs[1] - xs[0]).attr("y", ([, ys]) => ys[0]).attr("height", ([, ys]) => ys[1] - ys[0]);
  return d3.drag().container(gantt.svg.node()).filter(event => event.shiftKey && !event.button && !otherView() && !event.target.closest(".name"))
    .on("drag", event => drawBox([boxOf(event)]))
    .on("end", event => {
      const [xs, [top, bottom]] = boxOf(event), [from, to] = xs.map(gantt.x.invert), half = BAR_HEIGHT / 2;
      const isInside = bar => bar.start < to && bar.end > from && gantt.y(bar.tail) > top - half && gantt.y(bar.tail) < bottom + half;
      drawBox([]);
      gantt.element.focus({ preventScroll: true });
      select([...state.selected, ...gantt.bars.filter(bar => !bar.faint && isInside(bar)).map(bar => bar.key)]);
    });
}

// A tail's name selects its flights in sight, and the background selects none.
function click(event) {
  if (barUnder(event) || otherView()) return;
  const name = event.target.closest(".name"), tail = name && d3.select(name).datum(), [from, to] = gantt.range;
  const own = gantt.bars.filter(bar => bar.tail === tail && from <= bar.start && bar.start < to).map(bar => bar.key);
  select(addsToSelection(event) ? [...state.selected, ...own] : own);
  gantt.element.focus({ preventScroll: true });
}

export function setUpMouse() {
  gantt.layers.bars.call(dragFlights());
  gantt.svg.call(dragBox()).on("click", click);
}
