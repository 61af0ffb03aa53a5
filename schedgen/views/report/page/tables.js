const FIRST_ROWS = 20;

// Sort by a column, filter by any words, and show only the first rows until all are asked for.
function makeSortable(table) {
  const body = table.tBodies[0], rows = [...body.rows];
  const controls = Object.assign(document.createElement("div"), { className: "controls" });
  const filter = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter", ariaLabel: "Filter" });
  const more = document.createElement("button"), caption = table.createCaption();
  const texts = new Map(rows.map(row => [row, [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase()]));
  let all = false;
  caption.style.cssText = "caption-side: bottom; text-align: left; padding: 4px 10px; color: var(--faint)";
  const show = () => {
    const words = filter.value.toLowerCase().split(/\s+/);
    const matching = rows.filter(row => words.every(word => texts.get(row).includes(word)));
    body.replaceChildren(...(all ? matching : matching.slice(0, FIRST_ROWS)));
    caption.textContent = `${body.rows.length} of ${rows.length} rows`;
    more.textContent = all ? "Show fewer" : "Show all";
    more.hidden = matching.length <= FIRST_ROWS;
  };
  [...table.tHead.rows[0].cells].forEach((heading, column, headings) => {
    const button = Object.assign(document.createElement("button"), { textContent: heading.textContent });
    heading.replaceChildren(button);
    button.onclick = () => {
      const down = heading.hasAttribute("aria-sort") ? heading.getAttribute("aria-sort") === "ascending" : heading.classList.contains("number");
      const order = (a, b) => "sort" in a.dataset ? a.dataset.sort - b.dataset.sort : a.textContent.localeCompare(b.textContent);
      rows.sort((a, b) => order(a.cells[column], b.cells[column]) * (down ? -1 : 1));
      headings.forEach(other => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", down ? "descending" : "ascending");
      show();
    };
  });
  filter.oninput = show;
  more.onclick = () => { all = !all; show(); };
  controls.append(filter, more);
  table.before(controls);
  show();
}
