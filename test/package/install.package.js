// Installs the package outside the checkout, and uses it as a stranger would.
import { deepEqual, equal, match, notDeepEqual, notEqual, ok } from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { test } from 'uvu';
import { binary, root } from '../support/runtimes.js';

const scratch = mkdtempSync(join(tmpdir(), 'ferro-install-'));
const app = join(scratch, 'from tarball');
let tarball;

function attempt(cwd, program, ...args) {
  const env = { ...process.env, NO_COLOR: '1' };
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, env, encoding: 'utf8' });
  return { status, stdout, stderr: error?.message ?? stderr };
}

function run(cwd, ...command) {
  const { status, stdout, stderr } = attempt(cwd, ...command);
  equal(status, 0, `${command.join(' ')}\n${stdout}${stderr}`);
  return stdout;
}

function install(directory, spec) {
  mkdirSync(directory);
  cpSync(join(root, 'test', 'package', 'app'), directory, { recursive: true });
  writeFileSync(join(directory, 'package.json'), '{ "private": true }');
  run(directory, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', spec);
}

/** The programs print the commonest long words, and whether tasks ran on other threads. */
function countsWords(cwd, ...command) {
  const { status, stdout, stderr } = attempt(cwd, ...command);
  equal(`${status} ${stderr}${stdout}`, '0 [["größe",3],["four",2]] on workers\n');
}

test.before(() => {
  // A copy, because packing the checkout would rebuild `dist` under the other tests.
  const copy = join(scratch, 'package');
  for (const name of ['dist', 'examples', 'package.json', 'README.md', 'LICENSE']) {
    cpSync(join(root, name), join(copy, name), { recursive: true });
  }
  run(copy, 'npm', 'pkg', 'delete', 'scripts.prepare');
  tarball = join(copy, run(copy, 'npm', 'pack', '--silent').trim());
  install(app, tarball);
});
test.after(() => rmSync(scratch, { recursive: true, force: true }));

test('publint finds nothing to warn of', () => void run(root, binary('publint'), '--strict', tarball));

test('types resolve under import, require and bundlers', () => {
  // `register` is a preload, which exports nothing.
  run(root, binary('attw'), tarball, '--profile', 'node16', '--exclude-entrypoints', 'register');
});

test('Node runs it as an ES module and as CommonJS', () => {
  for (const file of ['count.mjs', 'count.cjs']) countsWords(app, 'node', file);
});

test('import and require give the same classes, and all that the types name', () => {
  const program = `const required = require('ferro-rdd');
    import('ferro-rdd').then((imported) =>
      console.log(Object.keys(imported).filter((name) => imported[name] && imported[name] === required[name]).join()));`;
  const declared = "import * as all from './src/index.ts'; console.log(Object.keys(all).join())";
  const loaders = ['--import', 'tsx', '--import', './test/support/source.js', '--input-type=module'];
  equal(run(app, 'node', '-e', program), run(root, 'node', ...loaders, '-e', declared));
});

test("Node's compiled form of the engine is kept, and is not used once it is damaged or the engine has changed", () => {
  const installed = join(app, 'node_modules', 'ferro-rdd');
  const directory = join(installed, 'node_modules', '.cache');
  countsWords(app, 'node', 'count.mjs');
  const cache = join(directory, ...readdirSync(directory));
  const kept = readFileSync(cache);
  countsWords(app, 'node', 'count.mjs');
  deepEqual(readFileSync(cache), kept);
  for (const damaged of [Buffer.alloc(0), kept.subarray(0, 1000), Buffer.from(kept).fill(7, 5000, 6000)]) {
    writeFileSync(cache, damaged);
    countsWords(app, 'node', 'count.mjs');
    notDeepEqual(readFileSync(cache), damaged);
  }

  // V8 itself compares only the lengths of the two.
  const core = join(installed, 'dist', 'node-core.js');
  const original = readFileSync(core, 'latin1');
  writeFileSync(core, original.replaceAll('"MEMORY_ONLY"', '"MEMORY_EDIT"').replaceAll('MEMORY_ONLY ', 'MEMORY_EDIT '));
  const names = run(app, 'node', '-p', "Object.keys(require('ferro-rdd').StorageLevel).join()");
  writeFileSync(core, original);
  match(names, /MEMORY_EDIT/);
});

test('Node runs it where the compiled form cannot be kept, or is not wanted', () => {
  const directory = join(app, 'node_modules', 'ferro-rdd', 'node_modules', '.cache');
  rmSync(directory, { recursive: true });
  countsWords(app, 'env', 'NODE_DISABLE_COMPILE_CACHE=1', 'node', 'count.mjs');
  ok(!existsSync(directory));
  // Unlike a mode, a file in the way also stops root.
  writeFileSync(directory, '');
  countsWords(app, 'node', 'count.mjs');
  rmSync(directory);
});

test('it works in a context of its own, as under Jest', () => countsWords(app, 'node', 'guest.cjs'));

test('Deno runs it with three permissions, and names them all when one is missing', () => {
  const needed = ['--allow-read', '--allow-env', '--allow-sys'];
  const deno = (flags) => [binary('deno'), 'run', '--no-prompt', ...flags, 'count.mjs'];
  countsWords(app, ...deno(needed));
  countsWords(app, ...deno(needed).with(-1, 'count.cjs'));
  for (const missing of needed) {
    const { status, stderr } = attempt(app, ...deno(needed.filter((flag) => flag !== missing)));
    notEqual(status, 0);
    match(stderr, new RegExp(`ferro-rdd lacks ${missing}\\b.*${needed.join(' ')}`));
  }
});

test('Bun runs it with the preload, and without it after a warning', () => {
  countsWords(app, binary('bun'), '--preload', 'ferro-rdd/register', 'count.mjs');
  const { stdout, stderr } = attempt(app, binary('bun'), 'count.mjs');
  match(stdout, /^\[\["größe",3\],\["four",2\]\]/);
  match(stderr, /^[^\n]*--preload ferro-rdd\/register\n$/);
});

test('it works inside vitest and node --test', () => {
  match(run(app, binary('vitest'), 'run', '--globals', 'count.spec.ts'), /Tests +1 passed/);
  match(run(app, 'node', '--test', '--test-reporter=tap', 'count.check.mjs'), /^# pass 1$/m);
});

test('it works bundled and minified by esbuild', () => {
  for (const [entry, format, bundle] of [
    ['count.mjs', 'esm', 'out/bundle.mjs'],
    ['count.cjs', 'cjs', 'out/bundle.cjs'],
  ]) {
    run(
      app,
      binary('esbuild'),
      entry,
      '--bundle',
      '--minify',
      '--platform=node',
      `--format=${format}`,
      `--outfile=${bundle}`,
    );
    countsWords(app, 'node', bundle);
  }
});

test('the ferro command is installed with it', () => {
  match(run(app, join(app, 'node_modules', '.bin', 'ferro'), 'run-example', 'pi', '100000'), /^Pi is roughly 3\.\d/m);
});

test('it installs from a git URL, which builds it', () => {
  const directory = join(scratch, 'from-git');
  install(directory, `git+${pathToFileURL(root)}`);
  countsWords(directory, 'node', 'count.mjs');
});

test.run();
