// Requests to the workbench's server.
export class Refusal extends Error {
  constructor(problems, status = 0) {
    super(problems.join(" "));
    Object.assign(this, { problems, status });
  }
}

async function ask(path, request) {
  const response = await fetch(path, request).catch(() => {
    throw new Refusal(["The workbench is not running. Start it again and reload this page; every finished edit is kept."]);
  });
  if (response.ok) return response;
  const { problems } = await response.json().catch(() => ({ problems: [response.statusText] }));
  throw new Refusal(problems, response.status);
}

export const get = async path => (await ask(path)).json();

// `revision` names the plan that the change is meant for.
export async function post(path, body = {}, revision = "") {
  const headers = { "X-Schedgen": "1", "X-Revision": revision };
  return (await ask(path, { method: "POST", headers, body: body instanceof FormData ? body : JSON.stringify(body) })).json();
}

export async function download(path) {
  const response = await ask(path), link = document.createElement("a");
  link.download = response.headers.get("Content-Disposition").match(/filename="?([^";]+)/)[1];
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
