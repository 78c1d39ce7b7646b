// The Generate tab: plays code, or saves it.

import type { Background } from "./background.js";
import { download, element, reporting, show } from "./dom.js";
import { rates, Stripe } from "./engine.js";
import type { StripeSettings } from "./protocol.js";

/** A whole number of samples at every usual rate, and exact in binary, so that buffers join with no gap. */
const BUFFER_SECONDS = 0.25;
/** More than the timers of a hidden tab are delayed. */
const AHEAD_SECONDS = 4;
const SAVED_SAMPLE_RATE = 48_000;

export class Generate {
  private stop: (() => void) | undefined;
  private hasWarned = false;
  private isSaving = false;
  private readonly form = element("stripe", HTMLFormElement);
  private readonly button = element("play", HTMLButtonElement);

  constructor(background: Background) {
    const handler = (work: () => Promise<void> | void) => reporting("generate-error", work);
    element("rate", HTMLSelectElement).append(...rates().map((rate) => new Option(rate, rate, false, rate === "25")));
    this.form.onsubmit = (event) => event.preventDefault();
    this.button.onclick = handler(() => {
      if (this.stop) return this.stop();
      if (!this.form.reportValidity()) return;
      new Stripe(...settings(SAVED_SAMPLE_RATE)).free();
      if (this.hasWarned) this.play();
      else element("loud", HTMLDialogElement).showModal();
    });
    element("play-anyway", HTMLButtonElement).onclick = handler(() => {
      this.hasWarned = true;
      this.play();
    });
    element("save-wav", HTMLButtonElement).onclick = handler(() => this.save(background));
  }

  private async save(background: Background): Promise<void> {
    if (this.isSaving || !this.form.reportValidity()) return;
    const [wanted, minutes] = [settings(SAVED_SAMPLE_RATE), element("minutes", HTMLInputElement).valueAsNumber];
    this.isSaving = true;
    show("save-wav", "Saving…");
    try {
      download(`LTC ${wanted[0].trim().replace(/\D/g, "-")} ${wanted[1]}.wav`, await background.run("stripe", wanted, 60 * minutes));
    } finally {
      this.isSaving = false;
      show("save-wav", "Save WAV");
    }
  }

  private play(): void {
    const context = new AudioContext({ latencyHint: "playback" });
    const { sampleRate } = context;
    const [stripe, samples] = [new Stripe(...settings(sampleRate)), new Float32Array(BUFFER_SECONDS * sampleRate)];
    const origin = (Math.ceil(context.currentTime / BUFFER_SECONDS) + 1) * BUFFER_SECONDS;
    let queued = 0;
    const tick = () => {
      for (; origin + queued * BUFFER_SECONDS < context.currentTime + AHEAD_SECONDS; queued++) {
        const when = origin + queued * BUFFER_SECONDS;
        // After a stall, late code would state a wrong time.
        if (when < context.currentTime) continue;
        stripe.render(queued * samples.length, samples);
        const buffer = new AudioBuffer({ length: samples.length, sampleRate });
        buffer.copyToChannel(samples, 0);
        const source = new AudioBufferSourceNode(context, { buffer });
        source.connect(context.destination);
        source.start(when);
      }
      const heard = context.currentTime - origin - (context.outputLatency || 0);
      show("generate-clock", stripe.timeAt(Math.max(heard, 0) * sampleRate));
    };
    const timer = setInterval(tick, 15);
    tick();
    this.showState(true);
    this.stop = () => {
      clearInterval(timer);
      void context.close();
      stripe.free();
      this.stop = undefined;
      this.showState(false);
    };
  }

  private showState(isPlaying: boolean): void {
    const state = isPlaying ? "playing" : "stopped";
    element("generate-screen", HTMLElement).dataset.state = state;
    element("stripe-settings", HTMLFieldSetElement).disabled = isPlaying;
    show("generate-state", state);
    this.button.textContent = isPlaying ? "Stop" : "Play";
  }
}

function settings(sampleRate: number): StripeSettings {
  const input = (id: string) => element(id, HTMLInputElement);
  const rate = element("rate", HTMLSelectElement).value;
  if (input("start").value.includes(";") && !rate.endsWith("df")) {
    throw new Error("the start has the semicolon of drop-frame code: choose a rate with df, or type a colon");
  }
  return [input("start").value, rate, input("user-bits").value, input("level").valueAsNumber, sampleRate];
}
