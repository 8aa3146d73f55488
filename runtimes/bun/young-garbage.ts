// Bun counts kernel memory and blocks as heap, and on a large machine lets several times that gather as garbage.
import { createRequire } from 'node:module';
import process from 'node:process';

const INTERVAL_MS = 50;

let collect: (() => void) | undefined;
let dueAt = 0;

/** Costs in proportion to what has survived since the last time. */
export function collectYoungGarbage(): void {
  if (performance.now() < dueAt) return;
  (collect ??= createRequire(process.execPath)('bun:jsc').edenGC)!();
  dueAt = performance.now() + INTERVAL_MS;
}
