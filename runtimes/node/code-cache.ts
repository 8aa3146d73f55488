// Keeps V8's compiled form of a script. The cache lies inside the package, so that whoever can change it could as well
// change the script. Where it cannot be written, each thread compiles the script.
import type { Buffer } from 'node:buffer';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import process from 'node:process';
import { Script } from 'node:vm';
import { isMainThread } from 'node:worker_threads';
import { crc32 } from 'node:zlib';

/** V8 checks its own version and flags, but not the data, and of the source only the length. This ends the file. */
const CHECKSUM_BYTES = 4;

/** Passes the value of the script, which is ASCII, to `use`. What `use` makes V8 compile is cached too. */
export function runCached<Result>(filename: string, source: Buffer, use: (value: unknown) => Result): Result {
  const path = cachePathOf(filename);
  const cachedData = path && read(path, source);
  const script = new Script(source.toString('latin1'), { filename, ...(cachedData && { cachedData }) });
  const result = use(script.runInThisContext());
  if (path && isMainThread && (!cachedData || script.cachedDataRejected)) write(path, source, script);
  return result;
}

function cachePathOf(script: string): string | undefined {
  // Deno, which gets here by `require`, would ask for leave to write.
  if ('Deno' in globalThis || process.env.NODE_DISABLE_COMPILE_CACHE) return undefined;
  return join(dirname(script), '..', 'node_modules', '.cache', `ferro-rdd-${process.version}-${process.arch}`);
}

function read(path: string, source: Buffer): Buffer | undefined {
  try {
    const file = readFileSync(path);
    const data = file.subarray(0, -CHECKSUM_BYTES);
    return file.readUInt32LE(data.length) === crc32(data, crc32(source)) ? data : undefined;
  } catch {
    return undefined;
  }
}

function write(path: string, source: Buffer, script: Script): void {
  const draft = `${path}.${process.pid}`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    // Fails early where the package is read-only.
    writeFileSync(draft, '');
    try {
      const data = script.createCachedData();
      const checksum = new DataView(new ArrayBuffer(CHECKSUM_BYTES));
      checksum.setUint32(0, crc32(data, crc32(source)), true);
      writeFileSync(draft, data);
      writeFileSync(draft, checksum, { flag: 'a' });
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {
    // The next start is only slower.
  }
}
