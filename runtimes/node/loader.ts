// The module hooks of a program that `ferro` runs. The driver installs them at its start, and an executor when it first
// loads a module, since they take a thread.
import * as modules from 'node:module';
import { pathToFileURL } from 'node:url';
import { assetPath } from '../shared/assets.ts';
import { importFrom } from '../shared/as-module.ts';
import { loaderKind } from './loader-kind.ts';

type Tsx = { register(): unknown };

/** On the global object, because the preload is bundled apart from the library. */
const installed = (): { require?: unknown; import?: Promise<void> } =>
  ((globalThis as Record<symbol, object>)[Symbol.for('ferro-rdd.loader')] ??= {});

export function hookRequire(): void {
  if (loaderKind() !== 'typescript') return;
  installed().require ??= (modules.createRequire(assetPath('node-hooks.js'))('tsx/cjs/api') as Tsx).register();
}

export async function hookImport(): Promise<void> {
  if (loaderKind()) await (installed().import ??= registerHooks(assetPath('node-hooks.js')));
}

async function registerHooks(hooks: string): Promise<void> {
  // The last hooks are asked first. tsx must learn a file's format from ours, and must not get to load our bundles.
  modules.register(pathToFileURL(hooks).href);
  if (loaderKind() !== 'typescript') return;
  ((await importFrom(hooks)('tsx/esm/api')) as Tsx).register();
  modules.register(pathToFileURL(hooks).href);
}
