/** Remembers results by the first argument, and starts afresh when there are too many. */
export function memoize<Rest extends unknown[], T>(
  compute: (key: string, ...rest: Rest) => T,
  maxEntries = 2000,
): (key: string, ...rest: Rest) => T {
  const results = new Map<string, T>();
  return (key, ...rest) => {
    if (!results.has(key)) {
      if (results.size === maxEntries) results.clear();
      results.set(key, compute(key, ...rest));
    }
    return results.get(key)!;
  };
}
