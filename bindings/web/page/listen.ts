// The Listen tab: a clock from a microphone or an interface.

import { element, reporting, show } from "./dom.js";
import { Listener, type Readout } from "./engine.js";

const MOST_CHANNELS = 32;
const NO_TIME = "--:--:--:--";

export class Listen {
  private stop: (() => void) | undefined;
  private isStarting = false;
  private readonly button = element("listen-toggle", HTMLButtonElement);
  private readonly devices = element("input", HTMLSelectElement);

  constructor() {
    this.button.onclick = reporting("listen-error", () => (this.stop ? this.stop() : this.start()));
    this.devices.onchange = reporting("listen-error", async () => {
      if (!this.stop) return;
      this.stop();
      await this.start();
    });
    element("full-screen", HTMLButtonElement).onclick = reporting("listen-error", () =>
      element("listen-screen", HTMLElement).requestFullscreen(),
    );
    element("full-screen", HTMLButtonElement).hidden = !document.fullscreenEnabled;
  }

  private async start(): Promise<void> {
    // A disabled button would lose the keyboard's focus.
    if (this.isStarting) return;
    this.isStarting = true;
    try {
      await this.follow(await openInput(this.devices.value));
      await this.listDevices();
    } finally {
      this.isStarting = false;
    }
  }

  private async follow(stream: MediaStream): Promise<void> {
    const [context, track] = [new AudioContext({ latencyHint: "playback" }), stream.getAudioTracks()[0]];
    const channelCount = Math.min(track?.getSettings().channelCount ?? 2, MOST_CHANNELS);
    const listener = new Listener(context.sampleRate, channelCount);
    const wakeLock = navigator.wakeLock?.request().catch(() => undefined);
    await context.audioWorklet.addModule("capture.js");
    const capture = new AudioWorkletNode(context, "capture", {
      channelCount,
      channelCountMode: "explicit",
      channelInterpretation: "discrete",
      numberOfOutputs: 0,
    });
    capture.port.onmessage = ({ data }: MessageEvent<Float32Array<ArrayBuffer>>) => {
      listener.write(data);
      element("meter", HTMLMeterElement).value = 20 * Math.log10(data.reduce((peak, x) => Math.max(peak, Math.abs(x)), 1e-6));
      capture.port.postMessage(data, [data.buffer]);
      const readout = listener.readout();
      draw(readout.state, readout);
      readout.free();
    };
    context.createMediaStreamSource(stream).connect(capture);
    this.button.textContent = "Stop";
    draw("searching");
    this.stop = () => {
      capture.port.onmessage = null;
      track?.stop();
      void context.close();
      void wakeLock?.then((lock) => lock?.release());
      listener.free();
      this.stop = undefined;
      this.button.textContent = "Listen";
      element("meter", HTMLMeterElement).value = -60;
      draw("stopped");
    };
    track?.addEventListener("ended", () => {
      this.stop?.();
      show("listen-error", "The input has gone away.");
    });
  }

  /** Inputs have names only once the user has allowed one. */
  private async listDevices(): Promise<void> {
    const inputs = (await navigator.mediaDevices.enumerateDevices()).filter(({ kind }) => kind === "audioinput");
    const wanted = this.devices.value;
    const options = inputs.map(({ label, deviceId }) => new Option(label, deviceId, false, deviceId === wanted));
    this.devices.replaceChildren(...options);
  }
}

async function openInput(deviceId: string): Promise<MediaStream> {
  if (!isSecureContext) throw new Error("a browser allows the microphone only on https or on localhost");
  // What a browser does for speech destroys time code.
  const untouched = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  const audio = { ...untouched, channelCount: { ideal: MOST_CHANNELS }, deviceId: deviceId ? { exact: deviceId } : undefined };
  try {
    return await navigator.mediaDevices.getUserMedia({ audio });
  } catch (cause) {
    const isRefused = cause instanceof DOMException && cause.name === "NotAllowedError";
    const refused = "the microphone is blocked: allow it under the icon beside this page's address, and try again";
    throw new Error(isRefused ? refused : "no input could be opened", { cause });
  }
}

function draw(state: string, readout?: Readout): void {
  element("listen-screen", HTMLElement).dataset.state = state;
  show("listen-state", state);
  const known = readout?.time === undefined ? undefined : readout;
  show("listen-clock", known?.time ?? NO_TIME);
  show("listen-facts", known ? `${known.speed.toFixed(3)}× · ${known.rate} fps · channel ${known.channel}` : "");
  show("listen-user-bits", known?.userBits ?? "–");
  show("listen-level", known ? `${known.level.toFixed(1)} dBFS` : "–");
  show("listen-unbroken", known && state === "locked" ? `${Math.floor(known.unbroken)} s` : "–");
}
