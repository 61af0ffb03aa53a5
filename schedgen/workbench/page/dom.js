// Building the page. Text is only ever added as text, never as HTML.
export const byId = id => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...shown(children));
  return node;
}

// Children may be nested in lists, and those that are false or null are left out.
const shown = children => children.flat(Infinity).filter(child => child || child === 0);
export const fill = (node, ...children) => node.replaceChildren(...shown(children));

export const button = (text, onclick, className = "") => element("button", { type: "button", onclick, className }, text);
export const options = (values, text = value => value) => values.map(value => element("option", { value }, text(value)));
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// `numbers` are the positions of the columns that are set to the right.
export function table(head, rows, numbers = [], className = "") {
  const row = tag => cells => element("tr", {}, cells.map((cell, n) => element(tag, { className: numbers.includes(n) ? "number" : "" }, cell)));
  return element("table", { className }, head && element("thead", {}, row("th")(head)), element("tbody", {}, rows.map(row("td"))));
}

// Put new options into a list, and keep its choice if that is still there.
export function refill(select, choices) {
  const chosen = select.value;
  fill(select, choices);
  if ([...select.options].some(option => option.value === chosen)) select.value = chosen;
}

export function press(group, value) {
  for (const choice of group.children) choice.setAttribute("aria-pressed", choice.value === value);
}

export function onChoice(group, choose) {
  group.addEventListener("click", ({ target }) => target.matches("button") && choose(target.value));
}

export function onSubmit(form, submit) {
  form.addEventListener("submit", event => {
    event.preventDefault();
    submit(form.elements);
  });
}
