import { LoadError } from "./errors.js";

export async function decodeSound(bytes: Uint8Array<ArrayBuffer>): Promise<AudioBuffer> {
  // An offline context needs no sound card, and no click to start.
  return new OfflineAudioContext(1, 1, 48_000).decodeAudioData(bytes.buffer).catch(() => {
    throw new LoadError("decode", "it is not a sound that this browser can play");
  });
}

/** Plays the sound effects of one player. */
export class SoundEffects {
  readonly #playing = new Set<AudioBufferSourceNode>();
  /** It is made for the first effect, since it keeps the sound card open. */
  #output: { context: AudioContext; gain: GainNode } | undefined;
  #volume = 1;

  setVolume(volume: number): void {
    if (this.#output && volume !== this.#volume) this.#output.gain.gain.value = volume;
    this.#volume = volume;
  }

  play(buffer: AudioBuffer, volume: number, loop: boolean): void {
    const { context, gain } = (this.#output ??= this.#open());
    if (context.state === "suspended") void context.resume();
    const source = new AudioBufferSourceNode(context, { buffer, loop });
    source.connect(new GainNode(context, { gain: volume })).connect(gain);
    source.addEventListener("ended", () => this.#playing.delete(source));
    this.#playing.add(source);
    source.start();
  }

  stop(): void {
    for (const source of this.#playing) source.stop();
  }

  close(): void {
    void this.#output?.context.close();
    this.#output = undefined;
  }

  #open(): { context: AudioContext; gain: GainNode } {
    const context = new AudioContext();
    const gain = new GainNode(context, { gain: this.#volume });
    gain.connect(context.destination);
    return { context, gain };
  }
}
