// The workbench's page, put together from its parts.
import { attempt, checkEditable, load, send, showPlan } from "./actions.js";
import { setUpAdding } from "./adding.js";
import { setUpBoard, turnTo } from "./board.js";
import { byId, onChoice } from "./dom.js";
import { onFiles, showFaults, upload } from "./files.js";
import { setUpInspector } from "./inspector.js";
import { setUpKeyboard } from "./keyboard.js";
import { setUpLanes } from "./lanes.js";
import { setUpMouse } from "./mouse.js";
import { setUpRules } from "./rules.js";
import { setUpSearching } from "./searching.js";
import { Refusal, get } from "./server.js";
import { set, state, watch } from "./state.js";
import { setUpSummary } from "./summary.js";
import { setUpVersions } from "./versions.js";

function setUpTabs() {
  const tabs = [...byId("tabs").children];
  onChoice(byId("tabs"), tab => set({ tab }));
  byId("tabs").onkeydown = ({ key, target }) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key], next = step && tabs.at((tabs.indexOf(target) + step) % tabs.length);
    if (!next) return;
    set({ tab: next.value });
    next.focus();
  };
  watch(["tab"], () => {
    for (const tab of tabs) {
      const isChosen = tab.value === state.tab;
      Object.assign(tab, { ariaSelected: isChosen, tabIndex: isChosen ? 0 : -1 });
      byId(tab.value).hidden = !isChosen;
    }
  });
}

function showFaultsOver(error) {
  if (!(error instanceof Refusal) || error.status === 409) throw error;
  showFaults(error.problems);
  byId("faults-dialog").showModal();
}

const importSchedule = files => attempt(async () => {
  checkEditable();
  try {
    showPlan(await send("schedule", upload(files, state.instance.most_uploaded)));
  } catch (error) {
    showFaultsOver(error);
  }
});

for (const close of document.querySelectorAll("dialog .close")) close.onclick = () => close.closest("dialog").close();
byId("help").onclick = () => byId("help-dialog").showModal();
try {
  state.instance = await get("instance");
  const parts = [
    setUpTabs, setUpBoard, setUpLanes, setUpMouse, setUpKeyboard, setUpSummary,
    setUpInspector, setUpAdding, setUpRules, setUpSearching, setUpVersions,
  ];
  for (const setUp of parts) setUp();
  onFiles(byId("open"), importSchedule);
  await load();
  const needsReading = state.plan.violations.length || !state.instance.has_demand;
  turnTo({ tab: state.search?.wish.search ?? (needsReading ? "rules" : "spill") });
} catch (error) {
  showFaultsOver(error);
}
