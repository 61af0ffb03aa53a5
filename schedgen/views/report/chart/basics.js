// Okabe and Ito's palette, which colour-blind readers can tell apart.
const BLUE = "#0072b2", SKY = "#56b4e9", GREEN = "#009e73", ORANGE = "#e69f00", RED = "#d55e00", PINK = "#cc79a7";
const GREY = "#c5ccd4", INK = "#1c2430", FAINT = "#5b6675", GRID = "#e8ecf0";
const FONT = "system-ui, sans-serif";
const HOUR = 60, DAY = 24 * HOUR, WEEK = 7 * DAY;

const whole = number => (Math.round(number) + 0).toLocaleString("en").replace("-", "\u2212");
const inOrder = (a, b) => a.localeCompare(b, "en", { numeric: true });

function remembered(work) {
  const known = new Map();
  return key => known.get(key) ?? known.set(key, work(key)).get(key);
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `10px ${FONT}`;
const widthAtTen = remembered(text => ruler.measureText(text).width);
const widthOf = (text, size) => widthAtTen(text) * size / 10;

// What clocks in a zone show at a minute since 1970. Formatting is slow, and a chart asks for the same minutes again.
const clockIn = remembered(timeZone => {
  const format = new Intl.DateTimeFormat("en-GB", {
    timeZone, weekday: "short", year: "numeric", month: "2-digit", day: "2-digit", hour: "2-digit", minute: "2-digit", hourCycle: "h23",
  });
  return remembered(minute => {
    const part = Object.fromEntries(format.formatToParts(minute * 60000).map(({ type, value }) => [type, value]));
    return {
      weekday: part.weekday, day: `${part.weekday} ${Number(part.day)}`, date: `${part.year}-${part.month}-${part.day}`,
      time: `${part.hour}:${part.minute}`, hour: Number(part.hour), minutes: Number(part.minute),
    };
  });
});
