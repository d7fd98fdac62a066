/**
 * Plays a video that lies in the middle of a pack, and fetches only the parts that are watched.
 *
 * A `<video>` cannot be pointed at a part of a file. So the packets are read by range, wrapped as
 * fragmented MP4 without being decoded, and handed to the element through Media Source.
 *
 * This module is bundled on its own, and fetched only by a player that needs it.
 */

import {
  CustomSource,
  EncodedAudioPacketSource,
  type EncodedPacket,
  EncodedPacketSink,
  EncodedVideoPacketSource,
  Input,
  type InputTrack,
  MATROSKA,
  MP4,
  Mp4OutputFormat,
  NullTarget,
  Output,
  QTFF,
  WEBM,
} from "mediabunny";

/** Added to all times, since an MP4's first packets may lie before 0, and a fragment's may not. */
const SHIFT = 16;
/** How many seconds are fetched ahead. An element that waits at the target of a cut needs few. */
const [AHEAD_WHILE_PLAYING, AHEAD_WHILE_PAUSED] = [20, 1];

/** One track on its way from the pack into the fragments. */
interface Lane {
  packets: EncodedPacketSink;
  next: EncodedPacket | null;
  add: (packet: EncodedPacket) => Promise<void>;
}

export class PackedVideo {
  /** What an element's times are ahead of the file's. */
  readonly shift = SHIFT;

  private constructor(
    private readonly tracks: InputTrack[],
    private readonly type: string,
  ) {}

  /** Returns `undefined` if this browser cannot play the file in this way. */
  static async open(
    size: number,
    read: (start: number, end: number) => Promise<Uint8Array>,
  ): Promise<PackedVideo | undefined> {
    const source = new CustomSource({
      ...{ getSize: () => size, read, prefetchProfile: "network" },
      // A read that was only ahead of need is made again when its bytes are needed.
      handleUnhandledError: () => undefined,
    });
    const input = new Input({ source, formats: [MP4, QTFF, WEBM, MATROSKA] });
    const video = (await input.canRead()) && (await input.getPrimaryVideoTrack());
    if (!video || !("MediaSource" in globalThis)) return undefined;
    const tracks = [video, await input.getPrimaryAudioTrack()].filter((it) => it !== null);
    const codecs = await Promise.all(tracks.map((it) => it.getCodecParameterString()));
    const type = `video/mp4; codecs="${codecs.join()}"`;
    const fits = MediaSource.isTypeSupported(type) && (await input.getFirstTimestamp()) > -SHIFT;
    return fits ? new PackedVideo(tracks, type) : undefined;
  }

  /** Feeds an element until `signal` aborts. `end` is the file's time at which it ends. */
  async attach(
    element: HTMLVideoElement,
    end: number,
    signal: AbortSignal,
    onError: (error: unknown) => void,
  ): Promise<void> {
    const source = new MediaSource();
    const url = (element.src = URL.createObjectURL(source));
    await nextEvent(source, ["sourceopen"], signal).finally(URL.revokeObjectURL.bind(URL, url));
    source.duration = end + SHIFT;
    const buffer = source.addSourceBuffer(this.type);

    // One feed at a time may append. A seek ends it, and the next begins where the seek leads.
    let [stop, feeding] = [new AbortController(), Promise.resolve()];
    const restart = () => {
      stop.abort();
      stop = new AbortController();
      const isOver = AbortSignal.any([signal, stop.signal]);
      feeding = feeding
        .then(() => this.#feed(element, buffer, isOver))
        .then(source.endOfStream.bind(source, undefined))
        .catch((error: unknown) => {
          if (!isOver.aborted) onError(error);
        });
    };
    element.addEventListener("seeking", restart, { signal });
    restart();
  }

  /** Appends all from the key frame before the element's position to the end of the file. */
  async #feed(element: HTMLVideoElement, buffer: SourceBuffer, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const boxes: Uint8Array[] = [];
    const keep = (box: Uint8Array) => boxes.push(box.slice());
    const format = new Mp4OutputFormat({
      ...{ fastStart: "fragmented", minimumFragmentDuration: 0.5 },
      ...{ onFtyp: keep, onMoov: keep, onMoof: keep, onMdat: keep },
    });
    const output = new Output({ format, target: new NullTarget() });
    const append = async () => {
      const bytes = await new Blob(boxes.splice(0) as BlobPart[]).arrayBuffer();
      signal.throwIfAborted();
      buffer.appendBuffer(bytes);
      await nextEvent(buffer, ["updateend"]);
    };

    const lanes: Lane[] = [];
    for (const track of this.tracks) {
      const from = lanes[0]?.next?.timestamp ?? element.currentTime - SHIFT;
      lanes.push(await openLane(track, from, output));
    }
    await output.start();
    for (let lane; (lane = earliest(lanes))?.next;) {
      signal.throwIfAborted();
      await lane.add(lane.next.clone({ timestamp: lane.next.timestamp + SHIFT }));
      lane.next = await lane.packets.getNextPacket(lane.next);
      if (boxes.length === 0) continue;
      await append();
      while (hasEnough(element)) await nextEvent(element, ["timeupdate", "play"], signal);
    }
    await output.finalize();
    await append();
    signal.throwIfAborted();
  }
}

async function openLane(track: InputTrack, from: number, output: Output): Promise<Lane> {
  const packets = new EncodedPacketSink(track);
  const key = await packets.getKeyPacket(from, { verifyKeyPackets: true });
  const next = key ?? (await packets.getFirstPacket());
  if (track.isVideoTrack()) {
    const [codec, decoderConfig] = [await track.getCodec(), await track.getDecoderConfig()];
    if (codec && decoderConfig) {
      const source = new EncodedVideoPacketSource(codec);
      output.addVideoTrack(source, { rotation: await track.getRotation() });
      return { packets, next, add: (packet) => source.add(packet, { decoderConfig }) };
    }
  } else if (track.isAudioTrack()) {
    const [codec, decoderConfig] = [await track.getCodec(), await track.getDecoderConfig()];
    if (codec && decoderConfig) {
      const source = new EncodedAudioPacketSource(codec);
      output.addAudioTrack(source);
      return { packets, next, add: (packet) => source.add(packet, { decoderConfig }) };
    }
  }
  throw new Error(`its ${track.type} is of an unknown codec`);
}

function earliest(lanes: Lane[]): Lane | undefined {
  const timeOf = (lane: Lane) => lane.next?.timestamp ?? Number.MAX_VALUE;
  return lanes.toSorted((a, b) => timeOf(a) - timeOf(b))[0];
}

function hasEnough({ buffered, currentTime, paused }: HTMLVideoElement): boolean {
  // An element that has not been told where to start is before the first frame.
  const time = Math.max(currentTime, SHIFT + 0.25);
  const until = time + (paused ? AHEAD_WHILE_PAUSED : AHEAD_WHILE_PLAYING);
  const ranges = Array.from({ length: buffered.length }, (_, index) => index);
  return ranges.some((it) => buffered.start(it) <= time && buffered.end(it) >= until);
}

/** Rejects once `signal` aborts. */
async function nextEvent(
  target: EventTarget,
  types: string[],
  signal?: AbortSignal,
): Promise<void> {
  signal?.throwIfAborted();
  const done = new AbortController();
  await new Promise((resolve) => {
    for (const type of types) target.addEventListener(type, resolve, { signal: done.signal });
    signal?.addEventListener("abort", resolve, { signal: done.signal });
  });
  done.abort();
  signal?.throwIfAborted();
}
