// A preload that comes before ferro-rdd/register, which would take the library's source for a user's and rewrite it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './runtimes.js';

const literally = (text) => text.replace(/\W/g, '\\$&');
const filter = new RegExp(`^(${['src/', 'runtimes/'].map((name) => literally(join(root, name))).join('|')}).*\\.ts$`);

Bun.plugin({
  name: 'source',
  setup: (build) => build.onLoad({ filter }, ({ path }) => ({ contents: readFileSync(path, 'utf8'), loader: 'ts' })),
});
