// The page that offers the example, takes dropped files, and lists earlier work.
import { byId, element, fill } from "./dom.js";
import { onFiles, showFaults, upload } from "./files.js";
import { Refusal, get, post } from "./server.js";

const addressOf = key => `/work/${encodeURIComponent(key)}/`;
const earlier = get("/earlier");

async function open(request) {
  byId("faults").hidden = true;
  byId("busy").textContent = "Reading and checking\u2026";
  try {
    location.assign(addressOf((await request()).key));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    showFaults(error.problems);
    byId("faults").hidden = false;
  } finally {
    byId("busy").textContent = "";
  }
}

byId("example").onclick = () => open(() => post("/example"));
onFiles(byId("choose"), files => open(async () => post("/dropped", upload(files, (await earlier).most_uploaded))));

const { keys, folder } = await earlier;
byId("folder").textContent = folder;
byId("earlier").hidden = !keys.length;
fill(byId("earlier").querySelector("ul"), keys.map(key => element("li", {}, element("a", { href: addressOf(key) }, key))));
