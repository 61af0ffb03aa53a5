// Files that are dropped or chosen, and what is wrong with them.
import { byId, counted, element, fill, table } from "./dom.js";
import { Refusal } from "./server.js";

export function onFiles(chooser, take) {
  const input = byId("files"), body = document.body;
  chooser.onclick = () => input.click();
  input.onchange = () => {
    if (input.files.length) take([...input.files]);
    input.value = "";
  };
  body.ondragover = event => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    body.classList.add("dropping");
  };
  body.ondragleave = () => body.classList.remove("dropping");
  body.ondrop = event => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    body.classList.remove("dropping");
    const isFolder = [...event.dataTransfer.items].some(item => item.webkitGetAsEntry()?.isDirectory);
    take(isFolder ? [] : [...event.dataTransfer.files]);
  };
}

export function upload(files, mostBytes) {
  if (!files.length) throw new Refusal(["Drop the files themselves, not their folder."]);
  if (files.reduce((sum, file) => sum + file.size, 0) > mostBytes) {
    throw new Refusal([`That is over ${mostBytes / 2 ** 20} MB, the most that can be dropped here.`]);
  }
  const form = new FormData();
  for (const file of files) form.append("files", file);
  return form;
}

// A fault reads "demand.csv, row 7, column day: what is wrong", with as much of its place as it has.
const FAULT = /^([^:]+?)(?:, (?:row|line|record) (\d+))?(?:, columns? ([^:]+))?: (.*)$/s;

export function showFaults(problems) {
  const rows = problems.map(problem => problem.match(FAULT)?.slice(1) ?? ["", "", "", problem]);
  rows.sort((a, b) => a[0].localeCompare(b[0]) || (a[1] ?? 0) - (b[1] ?? 0));
  fill(
    byId("faults"),
    element("h2", { className: "loss" }, `Nothing was read: ${counted(problems.length, "fault")} to mend`),
    table(["File or sheet", "Row", "Column", "What is wrong"], rows, [1]),
  );
}
