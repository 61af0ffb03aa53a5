// What is written on the Gantt chart: times, the text on a bar, and what hovering over it shows.
const LABEL_SIZE = 10, SMALL_LABEL_SIZE = 8, NARROW_BAR = 48;

const fits = (text, size, pixels) => widthOf(text, size) + 1 <= pixels;
const timesOf = (bar, clock) => clock === "utc" ? [bar.start, bar.end].map(minute => clockIn("UTC")(minute).time) : bar.local;
const weekdaysOf = (bar, clock) => clock === "utc" ? [bar.start, bar.end].map(minute => clockIn("UTC")(minute).weekday) : bar.weekdays;
const wholeHour = (minute, zone) => minute - clockIn(zone)(minute).minutes;

// Two lines, each with the most that fits: the flight and where it goes, and under that its times.
function barLabel(bar, pixels, clock) {
  let choices = [bar.airport ? [`${bar.kind} ${bar.airport}`, bar.kind] : [bar.kind]];
  if (bar.number) {
    const [leaves, lands] = timesOf(bar, clock), isHomeward = ["Back", "To home"].includes(bar.kind);
    const farEnd = isHomeward ? `${bar.origin}\u2013` : `\u2013${bar.destination}`, route = `${bar.origin}\u2013${bar.destination}`;
    const names = [`${bar.number} ${route}`, `${bar.number} ${farEnd}`, route, isHomeward ? bar.origin : bar.destination];
    choices = [names, [`${leaves}\u2013${lands}`, leaves, leaves.replace(":", "")]];
  }
  const size = pixels < NARROW_BAR ? SMALL_LABEL_SIZE : LABEL_SIZE;
  const lines = choices.map(texts => texts.find(text => fits(text, size, pixels)));
  return { size, lines: lines[0] ? lines.filter(Boolean) : [] };
}

// Lines of plain text. The first names the bar.
function describe(bar, { clock, zone, currency }) {
  if (!bar.number) {
    const [from, to] = [bar.start, bar.end].map(clockIn(clock === "utc" ? "UTC" : zone)).map(at => `${at.weekday} ${at.time}`);
    return bar.airport ? [`${bar.kind}: ${bar.tail} at ${bar.airport}`, `${from} to ${to}`] : [`${bar.kind}: ${bar.tail}`];
  }
  const times = timesOf(bar, clock), days = weekdaysOf(bar, clock);
  return [
    `${bar.number} on ${bar.tail} (${bar.type})`,
    `${bar.origin} ${days[0]} ${times[0]} to ${bar.destination} ${days[1]} ${times[1]} ${clock === "utc" ? "UTC" : "local"}`,
    bar.ferry ? "Ferry" : `${bar.passengers} of ${bar.seats} seats (${Math.round(100 * bar.passengers / bar.seats)}%)`,
    typeof bar.profit === "number" && `Profit ${`${currency} ${whole(bar.profit)}`.trim()}`,
    bar.weeks && `From the line of the week ${bar.weeks < 0 ? "before" : "after"}`,
    bar.delay && `${bar.delay} minutes late`,
    bar.moved && `${Math.abs(bar.moved)} minutes ${bar.moved > 0 ? "later" : "earlier"}`,
    bar.was && bar.was !== bar.tail && `Planned on ${bar.was}${bar.was_type ? ` (${bar.was_type})` : ""}`,
    bar.tight && `Tight turn before it: ${bar.spare} minutes to spare`,
    bar.locked && "Locked",
    bar.unslotted?.length && `No slot for its ${bar.unslotted.join(" or ")}`,
    ...(bar.faults ?? []).map(fault => `Breaks a rule: ${fault}`),
  ].filter(Boolean);
}

// Ticks on whole hours of the zone, as close as their labels allow. Midnight is named by its day.
function timeTicks([first, last], pixelsAMinute, zone) {
  const step = [1, 2, 3, 6, 12].find(hours => hours * HOUR * pixelsAMinute >= 56) ?? 24;
  const ticks = [];
  for (let minute = wholeHour(Math.floor(first), zone); minute <= last; minute += HOUR) {
    const { hour, time, day } = clockIn(zone)(minute);
    if (minute >= first && hour % step === 0) ticks.push({ minute, text: hour ? time : day, isMidnight: hour === 0 });
  }
  return ticks;
}
