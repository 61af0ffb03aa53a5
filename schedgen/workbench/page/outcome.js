// A proposal, a repair or a comparison in words and figures, beside its chart.
import { isChanged, reveal } from "./board.js";
import { button, element, table } from "./dom.js";
import { set, signed, state } from "./state.js";

const MOST_LISTED = 200;

function changeText(bar) {
  const parts = [
    !bar.was && bar.kind.toLowerCase(),
    bar.moved && `${signed(bar.moved)} min`,
    bar.was && (bar.was_type !== bar.type ? `${bar.type} for ${bar.was_type}` : bar.was !== bar.tail && `from ${bar.was}`),
  ];
  return parts.filter(Boolean).join(", ");
}

function changeList(bars) {
  const changed = d3.sort(bars.filter(isChanged), bar => bar.kind === "Other tail", bar => bar.start);
  const show = bar => () => {
    set({ side: "after" });
    reveal(bar, true);
  };
  const rows = changed.slice(0, MOST_LISTED).map(bar => [
    button(`${weekdaysOf(bar, state.clock)[0]} ${bar.number} ${bar.origin}\u2013${bar.destination}`, show(bar), "link"), changeText(bar),
  ]);
  const more = changed.length > rows.length && element("p", { className: "faint" }, `and ${whole(changed.length - rows.length)} more`);
  return changed.length > 0 && folded(`Changed flights (${whole(changed.length)})`, table(null, rows, [], "compact"), more);
}

export const folded = (title, ...content) => element("details", {}, element("summary", {}, title), content);

// `buttons` come before the long tables.
export function outcome(view, buttons) {
  return [
    element("h2", {}, view.title),
    element("div", { className: "row" }, buttons),
    view.alerts.map(alert => element("p", { className: "alert" }, alert)),
    view.lines.map(line => element("p", {}, line)),
    view.figures && [changeList(view.bars), table(["", ...view.names, "Change"], view.figures, [1, 2, 3], "compact")],
  ];
}
