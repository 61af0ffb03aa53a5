// The rules that the plan breaks, and what was assumed in reading it.
import { goTo } from "./board.js";
import { button, byId, element, fill } from "./dom.js";
import { state, watch } from "./state.js";

const MOST_LISTED = 100;

function ruleGroup([rule, violations]) {
  const item = ({ key, text }) => element("li", {}, key === null ? text : button(text, () => goTo(key), "link"));
  return element("div", {},
    element("h3", {}, `${rule.replaceAll("_", " ")} (${whole(violations.length)})`),
    violations[0].hint && element("p", { className: "faint" }, `Set by ${violations[0].hint}`),
    element("ul", { className: "plain" }, violations.slice(0, MOST_LISTED).map(item)),
    violations.length > MOST_LISTED && element("p", { className: "faint" }, `and ${whole(violations.length - MOST_LISTED)} more, marked in the chart`));
}

function draw() {
  const { violations, notes } = state.plan;
  document.querySelector('[role="tab"][value="rules"]').textContent = violations.length ? `Rules (${whole(violations.length)})` : "Rules";
  fill(byId("rules"),
    violations.length ? [...d3.group(violations, own => own.rule)].map(ruleGroup) : element("p", {}, "The plan breaks no rule."),
    notes.length > 0 && [element("h3", {}, "Notes on the files"), element("ul", { className: "plain" }, notes.map(note => element("li", {}, note)))]);
}

export const setUpRules = () => watch(["plan"], draw);
