export const PAGE_BYTES = 16 * 1024;
const SEGMENT_BYTES = 2 ** 30;
const SEGMENT_PAGES = SEGMENT_BYTES / PAGE_BYTES;
const GROWTH_BYTES = 8 * 2 ** 20;
const FREE = 0;

/** The memory that the driver and its executors share. The system backs a page only once it is written. */
export interface PoolMemory {
  /** For each page, the id of the task attempt that claimed it. */
  readonly owners: Int32Array;
  readonly segments: readonly SharedArrayBuffer[];
}

export function createPoolMemory(bytes: number): PoolMemory {
  const pages = Math.floor(bytes / PAGE_BYTES);
  const segments = [];
  for (let left = pages; left > 0; left -= SEGMENT_PAGES) {
    // Grown as they are used: Linux counts a buffer's whole length against a fork, and Bun counts it as heap.
    segments.push(new SharedArrayBuffer(0, { maxByteLength: Math.min(left, SEGMENT_PAGES) * PAGE_BYTES }));
  }
  return { owners: new Int32Array(new SharedArrayBuffer(4 * pages)), segments };
}

function growTo(segment: SharedArrayBuffer, bytes: number): void {
  try {
    segment.grow(Math.min(bytes + GROWTH_BYTES, segment.maxByteLength));
  } catch (error) {
    // Another thread may just have made it longer still.
    if (segment.byteLength < bytes) throw error;
  }
}

/**
 * One thread's view of the shared memory. Pages change hands by compare-and-swap and never under a lock, so a
 * thread can be ended at any moment.
 */
export class PagePool {
  constructor(private readonly memory: PoolMemory) {}

  /** Claims the lowest free run of `pages` from page `from` on, and returns its offset in bytes. */
  claim(pages: number, owner: number, from = 0): number | undefined {
    const { owners } = this.memory;
    for (let first = owners.indexOf(FREE, from); first >= 0;) {
      const limit = Math.min(first + pages, owners.length, (Math.floor(first / SEGMENT_PAGES) + 1) * SEGMENT_PAGES);
      let end = first;
      while (end < limit && Atomics.compareExchange(owners, end, FREE, owner) === FREE) end++;
      if (end === first + pages) return first * PAGE_BYTES;
      this.free(first * PAGE_BYTES, (end - first) * PAGE_BYTES, owner);
      first = owners.indexOf(FREE, end);
    }
    return from > 0 ? this.claim(pages, owner) : undefined;
  }

  /** Frees those of the pages under a range that `owner` still holds. */
  free(offset: number, bytes: number, owner: number): void {
    for (let page = Math.floor(offset / PAGE_BYTES); page * PAGE_BYTES < offset + bytes; page++) {
      Atomics.compareExchange(this.memory.owners, page, owner, FREE);
    }
  }

  freeAllOf(owner: number): void {
    const { owners } = this.memory;
    for (let page = owners.indexOf(owner); page >= 0; page = owners.indexOf(owner, page + 1)) {
      Atomics.store(owners, page, FREE);
    }
  }

  view(offset: number, bytes: number): Uint8Array {
    const segment = this.memory.segments[Math.floor(offset / SEGMENT_BYTES)];
    const start = offset % SEGMENT_BYTES;
    if (segment.byteLength < start + bytes) growTo(segment, start + bytes);
    return new Uint8Array(segment, start, bytes);
  }
}
