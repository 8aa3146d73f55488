import { memoize } from '../values/memoize.ts';

const MAX_KEPT = 1000;

/**
 * Makes functions with these parameters from source, and keeps them: a new one would run slowly until the engine has
 * compiled it. Equal keys must stand for equal bodies.
 */
export function functionCache<F>(...parameters: string[]): (key: string, body: () => string) => F {
  return memoize((_key, body: () => string) => new Function(...parameters, body()) as F, MAX_KEPT);
}
