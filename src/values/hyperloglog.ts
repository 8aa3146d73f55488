// HyperLogLog (Flajolet and others, 2007), read with the estimator of Ertl (2017), which needs no bias tables.
import { fingerprint } from './fingerprint.ts';

/** One register per bucket: the highest rank seen there. */
export type Sketch = Uint8Array;

const LEAST_PRECISION = 4;
const MOST_PRECISION = 26;
const MAX_RANK = 33;

export function emptySketch(relativeSD: number): Sketch {
  const precision = Math.ceil(2 * Math.log2(1.054 / relativeSD));
  if (!(relativeSD > 0 && precision <= MOST_PRECISION)) {
    throw new RangeError(`relativeSD must be at least 0.00013, but it is ${relativeSD}.`);
  }
  return new Uint8Array(2 ** Math.max(precision, LEAST_PRECISION));
}

export function addToSketch(sketch: Sketch, value: unknown): Sketch {
  const bucket = fingerprint(value, 0x9e3779b9) & (sketch.length - 1);
  sketch[bucket] = Math.max(sketch[bucket], Math.clz32(fingerprint(value, 0x7f4a7c15)) + 1);
  return sketch;
}

export function mergeSketches(into: Sketch, other: Sketch): Sketch {
  for (let bucket = 0; bucket < into.length; bucket++) into[bucket] = Math.max(into[bucket], other[bucket]);
  return into;
}

export function estimateDistinct(sketch: Sketch): number {
  const buckets = sketch.length;
  const withRank = new Array<number>(MAX_RANK + 1).fill(0);
  for (const rank of sketch) withRank[rank]++;
  if (withRank[0] === buckets) return 0;
  let sum = 0;
  for (let rank = MAX_RANK; rank > 0; rank--) sum = (sum + withRank[rank]) / 2;
  return Math.round((buckets * buckets) / (2 * Math.LN2) / (sum + buckets * sigma(withRank[0] / buckets)));
}

/** The weight of the empty registers: x + x^2 + 2 x^4 + 4 x^8 + … */
function sigma(x: number): number {
  let sum = x;
  for (let power = x * x, weight = 1; sum + power * weight !== sum; power *= power, weight *= 2) sum += power * weight;
  return sum;
}
