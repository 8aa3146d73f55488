import { checkKeyDepth, hashKey, isBytes, isCustom, isList, scalarOf } from './keys.ts';

/** What a hash starts from, so that null, '', 0n, [] and {} differ. */
const START = { nan: 1, null: 2, undefined: 3, bigint: 4, list: 5, string: 6, object: 7, other: 8 };

const bits = new DataView(new ArrayBuffer(8));

/**
 * An int32 that is equal for equal keys, and as good as random otherwise. `hashKey` will not do for counting keys: like
 * the JVM's hash, it collides on short strings and on the halves of a bigint.
 */
export function fingerprint(key: unknown, seed: number, depth = 0): number {
  if (typeof key === 'string') return ofText(key, mix(seed, START.string));
  if (typeof key === 'number') {
    bits.setFloat64(0, key + 0);
    return Number.isNaN(key) ? mix(seed, START.nan) : mix(mix(seed, bits.getInt32(0)), bits.getInt32(4));
  }
  if (typeof key === 'bigint') return ofText(key.toString(16), mix(seed, START.bigint));
  if (key === null || key === undefined) return mix(seed, key === null ? START.null : START.undefined);
  if (typeof key === 'object' && (isList(key) || !(isCustom(key) || isBytes(key))))
    return ofObject(key, seed, depth + 1);
  return mix(mix(seed, START.other), hashKey(key));
}

function ofText(text: string, start: number): number {
  let hash = start;
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
  return mix(hash, 0);
}

function ofObject(key: object, seed: number, depth: number): number {
  checkKeyDepth(depth);
  if (isList(key)) {
    let hash = mix(seed, START.list);
    for (const item of key) hash = mix(hash, fingerprint(item, seed, depth));
    return mix(hash, 0);
  }
  // Sums, because the order of members and of properties does not matter.
  let hash = fingerprint(scalarOf(key), mix(seed, START.object), depth);
  if (key instanceof Map || key instanceof Set) {
    hash = mix(hash, key.size);
    for (const member of key) hash = (hash + fingerprint(member, seed, depth)) | 0;
  }
  for (const [name, field] of Object.entries(key))
    hash = (hash + fingerprint(field, fingerprint(name, seed), depth)) | 0;
  return mix(hash, 0);
}

function mix(hash: number, word: number): number {
  let x = Math.imul(hash ^ word ^ ((hash ^ word) >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return ((x ^ (x >>> 16)) + 0x632be5ab) | 0;
}
