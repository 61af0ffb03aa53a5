// Times in forms: a day from a list and a time of day, local at an airport or in UTC as the planner has chosen.
import { element } from "./dom.js";
import { state } from "./state.js";

const DAYS_BEFORE = 1, DAYS_AFTER = 3;

// With no airport, that of the airline's home.
export const zoneAt = airport => state.clock === "utc" ? "UTC" : state.instance.airports[airport]?.zone ?? state.instance.zone;

export function dayAndTime(minute, zone) {
  const { weekday, time } = clockIn(zone)(minute);
  return `${weekday} ${time}`;
}

const asIfUtc = ({ date, time }) => Date.parse(`${date}T${time}Z`) / 60000;

// It fills a fieldset. The time is on the 24-hour clock whatever the browser's language, as 06:30 or 630.
export class MomentField {
  constructor(fieldset) {
    const { days } = state.instance, [first, last] = [days[0], days.at(-1)].map(({ date }) => asIfUtc({ date, time: "00:00" }));
    const dates = d3.range(first - DAYS_BEFORE * DAY, last + (DAYS_AFTER + 1) * DAY, DAY).map(clockIn("UTC"));
    this.day = element("select", { ariaLabel: `${fieldset.ariaLabel}: day` }, dates.map(({ date, day }) => element("option", { value: date }, day)));
    this.time = element("input", {
      ariaLabel: `${fieldset.ariaLabel}: time`, required: true, pattern: "([01]?[0-9]|2[0-3])[:.]?[0-5][0-9]", placeholder: "hh:mm", title: "A time such as 06:30",
    });
    fieldset.append(this.day, this.time);
  }

  // Null leaves it blank.
  show(minute, zone) {
    const { date = "", time = "" } = minute === null ? {} : clockIn(zone)(minute);
    [this.day.value, this.time.value] = [date, time];
  }

  // The second round corrects a first guess that fell on the other side of a clock change.
  minute(zone) {
    const digits = this.time.value.replace(/\D/, "").padStart(4, "0");
    const wall = asIfUtc({ date: this.day.value, time: `${digits.slice(0, 2)}:${digits.slice(2)}` });
    let minute = wall;
    for (let round = 0; round < 2; round++) minute += wall - asIfUtc(clockIn(zone)(minute));
    return minute;
  }
}
