// The Files tab: clips, their diagnoses, and the timeline.

import { type Background, Permit } from "./background.js";
import { download, element, messageOf, reporting, show } from "./dom.js";
import { chosen, dropped } from "./dropped.js";
import { parentFolder } from "./folder.js";
import type { Dropped, Line } from "./protocol.js";

export class Files {
  private readonly rows = new Map<string, { file: File; row: HTMLTableRowElement }>();
  private permit = new Permit();
  /** Ends when all the work that was asked for has. */
  private queue = Promise.resolve();

  constructor(private readonly background: Background) {
    const handler = (work: () => Promise<void>) => reporting("files-error", work);
    for (const id of ["choose-files", "choose-folder"]) {
      const input = element(id, HTMLInputElement);
      input.onchange = handler(() => this.read(chosen(input)));
    }
    document.ondragover = (event) => event.preventDefault();
    document.ondrop = (event) => {
      event.preventDefault();
      location.hash = "files";
      handler(async () => this.read(event.dataTransfer ? await dropped(event.dataTransfer) : []))();
    };
    element("cancel", HTMLButtonElement).onclick = () => {
      this.permit.withdraw();
      this.permit = new Permit();
    };
    element("clear", HTMLButtonElement).onclick = handler(() => this.clear());
    element("close-gaps", HTMLInputElement).onchange = handler(() => this.drawMap());
    element("timeline", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      handler(() => this.saveTimeline())();
    };
    element("timeline-folder", HTMLInputElement).oninput = () => this.showFirstPath();
    for (const id of ["map", "report"]) {
      const frame = element(id, HTMLIFrameElement);
      frame.onload = () => fit(frame);
      addEventListener("resize", () => fit(frame));
    }
  }

  private read(files: Dropped[]): Promise<void> {
    files.sort((a, b) => (a.path < b.path ? -1 : 1));
    return this.busy(async (permit) => {
      let clips = 0;
      const namesakes: string[] = [];
      for (const [index, file] of files.entries()) {
        if (!permit.isValid) break;
        this.showProgress(`Reading ${file.path}`, index, files.length);
        if (this.hasNamesake(file)) {
          namesakes.push(file.path);
          continue;
        }
        const line = await this.background.run("read", file, permit.url);
        if (line) this.list(file, line);
        clips += line ? 1 : 0;
      }
      await this.drawMap();
      if (namesakes.length > 0) {
        const others = namesakes.length > 1 ? ` and ${namesakes.length - 1} more` : "";
        throw new Error(`left out ${namesakes[0]}${others}: the list has another clip of that name. Drop one folder that holds both`);
      }
      if (clips === 0 && permit.isValid) throw new Error("there is no audio or video among these files");
    });
  }

  /** Cameras use the same names on every card, and a timeline could not tell such clips apart. */
  private hasNamesake({ file, path }: Dropped): boolean {
    const listed = this.rows.get(path)?.file;
    return listed !== undefined && (listed.size !== file.size || listed.lastModified !== file.lastModified);
  }

  private diagnose(file: Dropped): Promise<void> {
    return this.busy(async (permit) => {
      this.showProgress(`Measuring ${file.path}`, 0, 1);
      element("report", HTMLIFrameElement).srcdoc = await this.background.run("diagnose", file, permit.url);
      element("diagnosis", HTMLDialogElement).showModal();
    });
  }

  private async clear(): Promise<void> {
    await this.background.run("clear");
    for (const { row } of this.rows.values()) row.remove();
    this.rows.clear();
    await this.drawMap();
  }

  private async drawMap(): Promise<void> {
    const page = await this.timeline("Map of the day.html", "");
    this.showFirstPath();
    element("clips", HTMLElement).hidden = this.rows.size === 0;
    element("day", HTMLElement).hidden = !page;
    element("map", HTMLIFrameElement).srcdoc = (await page?.text()) ?? "";
  }

  private async saveTimeline(): Promise<void> {
    const title = element("timeline-name", HTMLInputElement).value.trim() || "timeline";
    const name = `${title}.${element("timeline-format", HTMLSelectElement).value}`;
    const contents = await this.timeline(name, this.folder());
    if (contents) download(name, contents);
  }

  private firstPath(): string {
    return this.rows.keys().next().value ?? "";
  }

  private folder(): string {
    return parentFolder(element("timeline-folder", HTMLInputElement).value, this.firstPath());
  }

  private showFirstPath(): void {
    try {
      const folder = this.folder();
      const unknown = "A browser hides where files lie. Without the folder, your editor will ask for them.";
      show("folder-help", folder ? `Your editor will look for ${folder}${this.firstPath()}` : unknown);
    } catch (error) {
      show("folder-help", messageOf(error));
    }
  }

  private timeline(name: string, folder: string): Promise<Blob | undefined> {
    return this.background.run("timeline", name, folder, element("close-gaps", HTMLInputElement).checked);
  }

  /** Does work after all that came before it, under the progress bar. Cancelling it is no failure. */
  private busy(work: (permit: Permit) => Promise<void>): Promise<void> {
    const [bar, permit] = [element("busy", HTMLElement), this.permit];
    const done = this.queue.then(async () => {
      bar.hidden = false;
      try {
        await work(permit);
      } catch (error) {
        if (permit.isValid) throw error;
      } finally {
        bar.hidden = true;
      }
    });
    this.queue = done.catch(() => undefined);
    return done;
  }

  private showProgress(text: string, index: number, count: number): void {
    show("busy-text", text);
    this.background.onProgress = (share) => (element("progress", HTMLProgressElement).value = (index + share) / count);
    this.background.onProgress(0);
  }

  private list(file: Dropped, line: Line): void {
    const row = this.rows.get(file.path)?.row ?? element("rows", HTMLTableSectionElement).insertRow();
    this.rows.set(file.path, { file: file.file, row });
    row.replaceChildren();
    const cells = {
      name: file.path,
      start: line.start,
      rate: line.rate && `${line.rate} fps`,
      length: line.length,
      [`quality ${line.quality}`]: line.quality === "none" ? "no code" : line.quality,
      remark: [line.remark, ...line.warnings].join("; "),
    };
    for (const [className, textContent] of Object.entries(cells)) Object.assign(row.insertCell(), { className, textContent });
    const button = Object.assign(document.createElement("button"), { textContent: "Diagnose" });
    button.ariaLabel = `Diagnose ${file.path}`;
    button.onclick = reporting("files-error", () => this.diagnose(file));
    row.insertCell().append(...(line.quality === "unreadable" ? [] : [button]));
  }
}

/** Gives a frame the height of its page, so that what is around it scrolls, by keyboard too. */
function fit(frame: HTMLIFrameElement): void {
  frame.style.height = "0";
  frame.style.height = `${frame.contentDocument?.documentElement.scrollHeight ?? 0}px`;
}
