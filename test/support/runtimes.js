import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** The runtime that is running this file. */
export const runtimeName = globalThis.Bun ? 'bun' : globalThis.Deno ? 'deno' : 'node';

export const binary = (name) => join(root, 'node_modules', '.bin', name);

const preloads = (...files) => files.flatMap((file) => ['--preload', join(root, file)]);

/** How a user of each runtime runs a JavaScript program. */
export const userCommands = {
  node: ['node'],
  deno: [binary('deno'), 'run', '--allow-all', '--no-lock'],
  bun: [binary('bun'), ...preloads('dist/register.js')],
};

export const userCommand = userCommands[runtimeName];

/** How each runtime runs a file that imports TypeScript, such as that in `src`. */
export const commands = {
  node: ['node', '--import', 'tsx'],
  deno: userCommands.deno,
  bun: [binary('bun'), ...preloads('test/support/bun-source.js', 'dist/register.js')],
};
