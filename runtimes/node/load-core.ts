// Node takes longer to load the engine as modules than a small job takes, and does so on every thread. As one script, it
// can be loaded from V8's cache of its compiled form.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { runInThisContext } from 'node:vm';
import { assetPath } from '../shared/assets.ts';
import { importFrom } from '../shared/as-module.ts';
import { runCached } from './code-cache.ts';

type Core = typeof import('./core.ts');

/** The script is a function: see scripts/core-script.js. */
type Define = (module: object, require: unknown, filename: string, importPackage: unknown) => void;

/** On the global object, so that `import`, `require` and an executor's entry share one engine. */
const LOADED = Symbol.for('ferro-rdd.cores');

export function loadCore(): Core {
  const file = assetPath('node-core.js');
  const loaded = ((globalThis as { [LOADED]?: Record<string, Core> })[LOADED] ??= {});
  return (loaded[file] ??= define(file));
}

function define(file: string): Core {
  const source = readFileSync(file);
  // Jest runs a program in a context of its own, and the engine has to share its `Object` and `Array`.
  const isMainContext = runInThisContext('Object') === Object;
  const evaluate = (run: unknown): Core => {
    const module = { exports: {} };
    (run as Define)(module, createRequire(file), file, (name: string) => importFrom(file)(name));
    return module.exports as Core;
  };
  return isMainContext ? runCached(file, source, evaluate) : evaluate((0, eval)(`${source}\n//# sourceURL=${file}`));
}
