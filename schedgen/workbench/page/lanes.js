// Under the chart: closed hours and slots where the flight at the cursor takes off and lands, or else at one airport.
import { filterOf, gantt } from "./board.js";
import { barWith, closedAt, closures, otherView, state, watch } from "./state.js";

const LANE_HEIGHT = 18, LANE_STEP = 22;

function lanes() {
  const bar = otherView() ? null : barWith(state.cursor);
  if (bar) return [{ airport: bar.origin, direction: "departure", own: bar.start }, { airport: bar.destination, direction: "arrival", own: bar.end }];
  const busiest = d3.mode(state.plan.bars.map(own => own.origin).filter(code => state.instance.airports[code].home));
  const airport = filterOf("airport") ?? closures()[0]?.subject ?? busiest ?? Object.keys(state.instance.airports)[0];
  return ["departure", "arrival"].map(direction => ({ airport, direction }));
}

function drawLane({ airport, direction, own }) {
  const lane = d3.select(this), [left, right] = gantt.x.range(), isInRange = minute => gantt.range[0] <= minute && minute <= gantt.range[1];
  const bands = (style, periods) => lane.selectAll(`.${style}`).data(gantt.inSight(periods)).join("rect").attr("class", style)
    .attr("x", ({ x }) => x).attr("width", ({ width }) => Math.max(width, 1)).attr("height", LANE_HEIGHT);
  const slots = otherView() ? [] : state.plan.slots.filter(slot => slot.airport === airport && slot.direction === direction);
  lane.selectAll(".title").data([airport]).join("text").attr("class", "title")
    .attr("x", left - 8).attr("y", LANE_HEIGHT / 2).text(`${airport} ${direction === "departure" ? "out" : "in"}`);
  lane.selectAll(".lane").data([0]).join("rect").attr("class", "lane").attr("x", left).attr("width", right - left).attr("height", LANE_HEIGHT);
  bands("closed", closedAt(airport).map(([start, end]) => ({ start, end }))).attr("fill", hatching(FAINT));
  bands("spare", slots.filter(slot => !slot.used).map(({ minute, tolerance }) => ({ start: minute - tolerance, end: minute + tolerance })));
  lane.selectAll(".slot").data(slots.filter(slot => slot.used && isInRange(slot.minute))).join("line").attr("class", "slot")
    .attr("x1", slot => gantt.x(slot.minute)).attr("x2", slot => gantt.x(slot.minute)).attr("y1", 4).attr("y2", LANE_HEIGHT - 4);
  lane.selectAll(".own").data(isInRange(own) ? [own] : []).join("path").attr("class", "own").raise()
    .attr("d", minute => `M${gantt.x(minute) - 5} -2h10l-4 6v${LANE_HEIGHT - 4}h-2v${4 - LANE_HEIGHT}z`);
}

function draw() {
  const svg = d3.select("#lanes");
  svg.selectAll("g").data(lanes()).join("g").attr("transform", (_, n) => `translate(0,${5 + n * LANE_STEP})`).each(drawLane);
  const slots = state.plan.slots.length && !otherView() ? " A stroke is a slot in use, and a green band a spare one." : "";
  svg.selectAll(".key").data([0]).join("text").attr("class", "key").attr("x", gantt.left).attr("y", 2 * LANE_STEP + 12)
    .text(`The airport is closed where it is hatched.${slots}${otherView() ? "" : " Select a flight to see its own two airports."}`);
}

export function setUpLanes() {
  gantt.events.on("draw.lanes", draw);
  watch(["selected"], draw);
}
