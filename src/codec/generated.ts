const MAX_KEPT = 1000;

/**
 * Makes functions with these parameters from source, and keeps them: a new one would run slowly until the engine has
 * compiled it. Equal keys must stand for equal bodies.
 */
export function functionCache<F>(...parameters: string[]): (key: string, body: () => string) => F {
  const kept = new Map<string, F>();
  return (key, body) => {
    let made = kept.get(key);
    if (!made) {
      if (kept.size === MAX_KEPT) kept.clear();
      kept.set(key, (made = new Function(...parameters, body()) as F));
    }
    return made;
  };
}
