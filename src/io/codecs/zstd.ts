// Walks the frames and blocks of RFC 8878 and hands libzstd one block at a time. That bounds each step's output, and
// shows where a file is cut short.
import { type ByteStream, concatBytes, littleEndian, readBytes } from '../bytes/byte-stream.ts';
import type { Reading, Waiting } from '../bytes/reading.ts';
import { type Codec, damaged, decodeAtHand } from './codec.ts';
import { FrameWriter } from './zstd-frame.ts';
import { loadLibrary, MAX_BLOCK_BYTES, ZstdStream } from './zstd-library.ts';

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const [REPEATED_BYTE, COMPRESSED, RESERVED] = [1, 2, 3];
/** libzstd refuses a larger window. */
const MAX_WINDOW_BYTES = 2 ** 27;
/** A compressed block of this size has no literals and no sequences, and so no output. */
const EMPTY_BLOCK_BYTES = 2;

/** The library reports an error as no output, and a frame's end may have none. This frame decodes only after a good one. */
const WITNESS = Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0x20, 1, 9, 0, 0, 165);

function* decodeWith(stream: ZstdStream, input: ByteStream): Reading<Uint8Array> {
  let position = 0;
  function* take(count: number): Waiting<Uint8Array> {
    const bytes = yield* readBytes(input, count);
    position += bytes.length;
    if (bytes.length < count) throw damaged('zstd', position);
    return bytes;
  }

  function* decodeFrame(magic: Uint8Array): Reading<Uint8Array> {
    const [flags] = yield* take(1);
    const isSingleSegment = (flags & 32) !== 0;
    const window = yield* take(isSingleSegment ? 0 : 1);
    const dictionary = yield* take([0, 1, 2, 4][flags & 3]);
    const contentSize = yield* take([Number(isSingleSegment), 2, 4, 8][flags >> 6]);
    if (littleEndian(dictionary) !== 0)
      throw new Error('it was compressed with a zstd dictionary. Decompress it first.');
    const windowBytes = isSingleSegment
      ? littleEndian(contentSize)
      : 2 ** (7 + (window[0] >> 3)) * (8 + (window[0] & 7));
    if (windowBytes > MAX_WINDOW_BYTES) {
      throw new Error('it needs a zstd window above 128 MiB. Compress it without --long.');
    }
    let pending = [magic, Uint8Array.of(flags), window, dictionary, contentSize];
    for (let isLast = false; !isLast; pending = []) {
      const start = position;
      const header = yield* take(3);
      const bits = littleEndian(header);
      const [size, kind] = [bits >> 3, (bits >> 1) & 3];
      isLast = (bits & 1) === 1;
      if (size > MAX_BLOCK_BYTES || kind === RESERVED) throw damaged('zstd', start);
      pending.push(header, yield* take(kind === REPEATED_BYTE ? 1 : size));
      if (isLast) pending.push(yield* take(flags & 4));
      const plain = stream.run('decompressChunk', concatBytes(pending));
      if (plain.length === 0 && size > (kind === COMPRESSED ? EMPTY_BLOCK_BYTES : 0)) throw damaged('zstd', start);
      if (isLast && String(stream.run('decompressChunk', WITNESS)) !== '165') throw damaged('zstd', start);
      yield plain;
    }
  }

  for (;;) {
    const magic = yield* readBytes(input, 4);
    if (magic.length === 0 && position > 0) return;
    const kind = littleEndian(magic);
    if (kind !== FRAME_MAGIC && kind >>> 4 !== SKIPPABLE_MAGIC) throw damaged('zstd', position);
    position += 4;
    yield* kind === FRAME_MAGIC ? decodeFrame(magic) : take(littleEndian(yield* take(4)));
  }
}

export async function loadZstd(): Promise<Codec> {
  const library = await loadLibrary();
  function* decode(input: ByteStream): Reading<Uint8Array> {
    const stream = new ZstdStream(library);
    try {
      yield* decodeWith(stream, input);
    } finally {
      stream.free();
    }
  }
  return {
    blocking: true,
    decode,
    decompress: decodeAtHand(decode),
    async *encode(chunks) {
      const frame = new FrameWriter(library);
      try {
        for await (const chunk of chunks) yield* frame.add(chunk);
        yield frame.end();
      } finally {
        frame.free();
      }
    },
    compress(bytes) {
      const frame = new FrameWriter(library);
      try {
        return concatBytes([...frame.add(bytes), frame.end()]);
      } finally {
        frame.free();
      }
    },
  };
}
