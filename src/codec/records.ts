// Makes ordinary objects of one shape: the same prototype and the same keys.
import { functionCache } from './generated.ts';

export interface Source {
  read(): unknown;
}

/** Makes an object, adds it to `objects` so that its own fields can refer to it, and reads its fields. */
export type RecordReader = (source: Source, objects: unknown[], prototype: object | null) => object;

const MAX_GENERATED_KEYS = 128;
const readers = functionCache<RecordReader>('source', 'objects', 'prototype');

export function defineField(target: object, key: PropertyKey, value: unknown, enumerable = true): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

export function generalReader(keys: string[]): RecordReader {
  return (source, objects, prototype) => {
    const record = Object.create(prototype);
    objects.push(record);
    for (const key of keys) {
      // Assigning would run an inherited setter, such as `__proto__`.
      if (key in record) defineField(record, key, source.read());
      else record[key] = source.read();
    }
    return record;
  };
}

/** Generated code with the keys written out, which is several times faster once it has been compiled. */
export function fastReader(keys: string[], prototype: object | null): RecordReader {
  if (keys.length > MAX_GENERATED_KEYS || (prototype && keys.some((key) => key in prototype))) {
    return generalReader(keys);
  }
  const names = keys.map((key) => JSON.stringify(key));
  const start =
    prototype === Object.prototype ? `{${names.map((name) => `${name}:null`)}}` : 'Object.create(prototype)';
  const fields = names.map((name) => `record[${name}]=source.read();`).join('');
  const body = `const record=${start};objects.push(record);${fields}return record`;
  return readers(body, () => body);
}
