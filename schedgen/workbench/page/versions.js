// Named versions: saving, opening, comparing and exporting them.
import { attempt, send, showPlan } from "./actions.js";
import { turnTo } from "./board.js";
import { button, byId, counted, element, fill, onChoice, onSubmit, options, refill, table } from "./dom.js";
import { outcome } from "./outcome.js";
import { download, get } from "./server.js";
import { isEditable, set, state, watch } from "./state.js";

const compareForm = byId("compare-form"), exportDialog = byId("export-dialog"), exported = exportDialog.querySelector("select");

const save = ({ version }) => attempt(async () => {
  set({ versions: (await send("versions", { name: version.value })).versions });
  version.value = "";
});

const compare = ({ first, second }) => attempt(async () => {
  const query = new URLSearchParams({ first: first.value, second: second.value });
  turnTo({ comparison: { query, view: await get(`comparison?${query}`) } });
});

function openExport(name) {
  exported.value = name;
  exportDialog.showModal();
}

function versionRow({ name, saved, profit, violations }) {
  const open = button("Open", () => attempt(async () => showPlan(await send("open", { name }))), "small");
  const about = [saved, violations > 0 && counted(violations, "broken rule")].filter(Boolean).join(", ");
  return [
    [name, element("small", {}, about)], whole(profit),
    [Object.assign(open, { ariaLabel: `Open ${name}`, disabled: !isEditable() }), " ", Object.assign(button("Export", () => openExport(name), "small"), { ariaLabel: `Export ${name}` })],
  ];
}

function drawVersions() {
  const names = state.versions.map(version => version.name), choices = order => options(order, name => name || "Your plan");
  fill(byId("version-list"), names.length > 0 && table(["Version", "Profit", ""], state.versions.map(versionRow), [1, 2]));
  refill(compareForm.elements.first, choices([...names, ""]));
  refill(compareForm.elements.second, choices(["", ...names]));
  if (compareForm.elements.first.value === compareForm.elements.second.value) compareForm.elements.first.selectedIndex = 0;
  refill(exported, choices(["", ...names]));
  compareForm.hidden = !names.length || !state.instance.has_demand;
}

function drawComparison() {
  const { comparison } = state, target = byId("versions").querySelector(".outcome");
  const files = () => attempt(() => download(`comparison.zip?${comparison.query}`));
  byId("versions-home").hidden = Boolean(comparison);
  fill(target, comparison && outcome(comparison.view, [button("Close", () => turnTo({ comparison: null }), "primary"), button("Download the report", files)]));
  if (comparison) Object.assign(target.firstChild, { tabIndex: -1 }).focus();
}

export function setUpVersions() {
  onSubmit(byId("save-form"), save);
  onSubmit(compareForm, compare);
  byId("export").onclick = () => openExport("");
  byId("versions-folder").textContent = state.instance.versions_folder;
  onChoice(exportDialog.querySelector(".stack"), form => {
    exportDialog.close();
    attempt(() => download(`export/${form}?${new URLSearchParams({ version: exported.value })}`));
  });
  watch(["versions", "side"], drawVersions);
  watch(["comparison"], drawComparison);
}
