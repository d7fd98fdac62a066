/** Reads the tracks of a media file and the times of its frames, which `<video>` does not tell. */

import {
  ADTS,
  CustomSource,
  EncodedPacketSink,
  FLAC,
  HLS_FORMATS,
  Input,
  type InputTrack,
  type InputVideoTrack,
  MATROSKA,
  MP3,
  MP4,
  OGG,
  QTFF,
  UrlSource,
  WAVE,
  WEBM,
} from "mediabunny";

import { LoadError } from "./errors.js";
import { type Frames, FrameTimes } from "./frame-times.js";
import { LiveStream } from "./live.js";
import type { RemoteFile } from "./remote-file.js";

const FILE_FORMATS = [MP4, QTFF, WEBM, MATROSKA, WAVE, OGG, FLAC, MP3, ADTS];
/** An MP4 lists its frames in its header. Other files are read for them only if they are small. */
const MOST_SCANNED_BYTES = 512 << 10;
/** What stands in for the picture of a file that has only sound. */
const BLANK = { width: 1280, height: 720, frameRate: 25 };

export interface MediaHeader {
  container: string;
  width: number;
  height: number;
  frameRate: number;
  duration: number;
  videoCodec: string | undefined;
  audioCodec: string | undefined;
}

export interface Probed {
  header: MediaHeader;
  frames: Frames;
  /** The file's own time at the engine's time 0. */
  origin: number;
  /** When the first picture starts. That is after 0 if the sound starts before it. */
  firstPicture: number;
}

export async function probeFile(file: RemoteFile, start: number, end: number): Promise<Probed> {
  let bytesRead = 0;
  const source = new CustomSource({
    getSize: () => end - start,
    read: (from, to) => {
      bytesRead += to - from;
      return file.read(start + from, start + to);
    },
  });
  return probe(new Input({ source, formats: FILE_FORMATS }), (track) => {
    const limit = bytesRead + MOST_SCANNED_BYTES;
    return scan(track, () => bytesRead <= limit);
  });
}

export async function probeStream(url: string, signal: AbortSignal): Promise<Probed> {
  const source = new UrlSource(url, { getRetryDelay: () => null });
  const formatOptions = { hls: { offsetTimestampsByDateTime: false } };
  const input = new Input({ source, formats: HLS_FORMATS, formatOptions });
  return probe(input, undefined, (frameRate) => LiveStream.open(url, frameRate, signal));
}

async function probe(
  input: Input,
  findStarts?: (track: InputVideoTrack) => Promise<number[] | undefined>,
  followLive?: (frameRate: number) => Promise<Frames>,
): Promise<Probed> {
  try {
    if (!(await input.canRead())) {
      throw new LoadError("unsupported", "it is not a video or a sound that a browser can play");
    }
    const video = await input.getPrimaryVideoTrack();
    const audio = await input.getPrimaryAudioTrack();
    const tracks = [video, audio].filter((it) => it !== null);
    if (!tracks[0]) throw new LoadError("decode", "it holds neither picture nor sound");
    const mimeType = await input.getMimeType();
    const videoCodec = video ? await playableCodec(video, mimeType) : undefined;
    const audioCodec = audio ? await playableCodec(audio, mimeType) : undefined;
    const picture = video ? await describePicture(video) : BLANK;
    const format = {
      container: (await input.getFormat()).name,
      ...picture,
      videoCodec,
      audioCodec,
    };
    if (followLive && (await tracks[0].isLive())) {
      const frames = await followLive(picture.frameRate);
      return {
        header: { ...format, duration: frames.duration },
        frames,
        origin: 0,
        firstPicture: 0,
      };
    }

    const origin = Math.max(await input.getFirstTimestamp(tracks), 0);
    const starts = video ? await findStarts?.(video) : undefined;
    const stated = starts ? null : await input.getDurationFromMetadata(tracks);
    const isStream = findStarts === undefined;
    const end = stated ?? (await input.computeDuration(tracks));
    // A playlist states a length, and a file the time at which it ends.
    const duration = isStream && stated !== null ? stated : end - origin;
    const first = video ? Math.max((await video.getFirstTimestamp()) - origin, 0) : 0;
    const frames = starts
      ? new FrameTimes(Float64Array.from(starts, (it) => it - origin).sort(), duration)
      : FrameTimes.steady(first, picture.frameRate, duration);
    return { header: { ...format, duration }, frames, origin, firstPicture: first };
  } finally {
    input.dispose();
  }
}

/** Without this check, a browser would play the sound of a video that it cannot decode. */
async function playableCodec(track: InputTrack, mimeType: string): Promise<string> {
  const [codec, parameter] = [await track.getCodec(), await track.getCodecParameterString()];
  const containers = ["video/mp4", "video/webm"];
  const types = containers.map((it) => `${it}; codecs="${parameter ?? "unknown"}"`);
  if (mimeType.startsWith("audio/")) types.push(mimeType.replace(/;.*/, ""));
  const element = document.createElement("video");
  if (codec && types.some((it) => element.canPlayType(it))) return codec;
  const name = codec ?? String(await track.getInternalCodecId());
  throw new LoadError(
    "unsupported",
    `this browser has no decoder for its ${track.type} (${name}); H.264 and AAC play everywhere`,
  );
}

async function describePicture(track: InputVideoTrack): Promise<typeof BLANK> {
  const { bestGuessFrameRate } = await track.computeFrameRateMetrics({ targetPacketCount: 48 });
  return {
    width: await track.getDisplayWidth(),
    height: await track.getDisplayHeight(),
    frameRate: bestGuessFrameRate > 0 ? bestGuessFrameRate : BLANK.frameRate,
  };
}

/** When each frame starts, unless finding that out takes too much of the file. */
async function scan(track: InputVideoTrack, mayGoOn: () => boolean): Promise<number[] | undefined> {
  const sink = new EncodedPacketSink(track);
  const options = { metadataOnly: true };
  const starts = [];
  let packet = await sink.getFirstPacket(options);
  for (; packet; packet = await sink.getNextPacket(packet, options)) {
    if (!mayGoOn()) return undefined;
    // An edit list puts the frames that it cuts off before 0.
    if (packet.timestamp >= 0) starts.push(packet.timestamp);
  }
  if (starts.length === 0) throw new LoadError("decode", "it holds no picture");
  return starts;
}
