// Loads the engine, and starts the three tabs.

import { Background } from "./background.js";
import { element, reporting } from "./dom.js";
import init from "./engine.js";
import { Files } from "./files.js";
import { Generate } from "./generate.js";
import { Listen } from "./listen.js";

const TABS = ["files", "listen", "generate"];

function showTab(): void {
  const chosen = TABS.find((tab) => location.hash === `#${tab}`) ?? "files";
  for (const tab of TABS) {
    element(`${tab}-tab`, HTMLElement).hidden = tab !== chosen;
    element(`${tab}-link`, HTMLAnchorElement).ariaCurrent = tab === chosen ? "page" : null;
  }
}

async function start(): Promise<void> {
  // Not streamed, since that needs a server which knows the type of a `.wasm` file.
  const module = await WebAssembly.compile(await (await fetch("engine_bg.wasm")).arrayBuffer());
  const background = new Background();
  await Promise.all([init({ module_or_path: module }), background.run("start", module)]);
  new Files(background);
  new Listen();
  new Generate(background);
  element("tabs", HTMLElement).inert = false;
  element("loading", HTMLElement).hidden = true;
  // Without it the page still works, but cannot be opened again offline.
  await navigator.serviceWorker?.register("offline.js").catch(() => undefined);
}

addEventListener("hashchange", showTab);
showTab();
reporting("page-error", start)();
