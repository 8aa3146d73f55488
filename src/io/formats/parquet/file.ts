// "PAR1", the column chunks, the metadata, its length, and "PAR1" again.
import type { FileMetaData } from 'hyparquet';
import { type ByteStream, chunksOf, readBytes, startsWith } from '../../bytes/byte-stream.ts';
import type { Waiting } from '../../bytes/reading.ts';
import { checkRecordSize } from '../../input/record-size.ts';
import { viewOf } from '../cursor.ts';
import type { Source } from '../format.ts';
import { reading } from './library.ts';

export const MAGIC = 'PAR1';
const ENCRYPTED_MAGIC = 'PARE';
const TRAILER_BYTES = 8;
const USUAL_FOOTER_BYTES = 64 * 1024;
/** Reading through a smaller gap is quicker than another request. */
const MAX_GAP_BYTES = 128 * 1024;

export interface Range {
  readonly start: number;
  readonly size: number;
}

/** Reads ranges of a file, with few requests if they come in order. */
export class RangeReader {
  private stream: ByteStream | undefined;
  private position = 0;

  constructor(private readonly source: Source) {}

  *read(ranges: readonly Range[]): Waiting<Uint8Array[]> {
    const results: Uint8Array[] = [];
    for (const [i, { start, size }] of ranges.entries()) {
      // Where a server has no ranges, every request starts from the top.
      const reach = this.source.file.sequential ? Infinity : i > 0 ? MAX_GAP_BYTES : -1;
      if (!this.stream || start < this.position || start - this.position > reach) {
        this.stream?.close();
        [this.stream, this.position] = [this.source.open(start, endOfRun(ranges, i)), start];
      }
      while (this.position < start) yield* this.next(Math.min(start - this.position, MAX_GAP_BYTES));
      results.push(yield* this.next(size));
    }
    return results;
  }

  private *next(size: number): Waiting<Uint8Array> {
    const bytes = yield* readBytes(this.stream!, size);
    this.position += bytes.length;
    if (bytes.length < size)
      throw new Error(`it ends at byte ${this.position}, inside a column. The file is cut short.`);
    return bytes;
  }
}

function endOfRun(ranges: readonly Range[], first: number): number {
  let end = ranges[first].start;
  for (const { start, size } of ranges.slice(first)) {
    if (start < end || start - end > MAX_GAP_BYTES) break;
    end = start + size;
  }
  return end;
}

function* sizeOf(source: Source): Waiting<number> {
  if (Number.isFinite(source.file.size)) return source.file.size;
  let size = 0;
  for (const chunk of chunksOf(source.open(0))) {
    if (chunk instanceof Promise) yield chunk;
    else size += chunk.length;
  }
  return size;
}

export interface Footer {
  readonly metadata: FileMetaData;
  /** The offset of the metadata. */
  readonly start: number;
}

export function* readFooter(source: Source, file: RangeReader): Waiting<Footer> {
  const end = yield* sizeOf(source);
  const last = function* (size: number): Waiting<Uint8Array> {
    return (yield* file.read([{ start: Math.max(0, end - size), size: Math.min(size, end) }]))[0];
  };
  let tail = yield* last(USUAL_FOOTER_BYTES);
  if (startsWith(tail.subarray(-4), ENCRYPTED_MAGIC)) throw new Error('it is encrypted. Decrypt it first.');
  if (end < MAGIC.length + TRAILER_BYTES || !startsWith(tail.subarray(-4), MAGIC)) {
    const [head] = yield* file.read([{ start: 0, size: Math.min(end, MAGIC.length) }]);
    if (startsWith(head, MAGIC)) throw new Error(`it ends at byte ${end} without a footer. The file is cut short.`);
    throw new Error(end === 0 ? 'it is empty.' : `it is not a Parquet file: those start and end with "${MAGIC}".`);
  }
  const size = viewOf(tail).getUint32(tail.length - TRAILER_BYTES, true) + TRAILER_BYTES;
  if (size > end - MAGIC.length) throw damagedFooter(end - TRAILER_BYTES);
  checkRecordSize(size, 'its footer', source.settings);
  if (size > tail.length) tail = yield* last(size);
  try {
    return { metadata: reading.parquetMetadata(tail, { geoparquet: false }), start: end - size };
  } catch (cause) {
    throw damagedFooter(end - size, cause);
  }
}

export const damagedFooter = (position: number, cause?: unknown): Error =>
  new Error(`its footer, at byte ${position}, is damaged.`, { cause });
