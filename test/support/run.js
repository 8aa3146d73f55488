// Runs the suite on each runtime and adds up the results.
//   node test/support/run.js [--runtime node,deno,bun] [--suite test,external,package] [part of a file's path ...]
import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { parseArgs, stripVTControlCharacters } from 'node:util';
import { commands, root, userCommands } from './runtimes.js';

const FILE_TIMEOUT_MS = 600_000;

const { values: options, positionals: filters } = parseArgs({
  allowPositionals: true,
  options: {
    runtime: { type: 'string', default: 'node,deno,bun' },
    // `*.test.js` needs only this package; `*.external.js` needs servers or other programs.
    suite: { type: 'string', default: 'test' },
  },
});

const files = readdirSync(join(root, 'test'), { recursive: true })
  .map((file) => join('test', file))
  .filter((file) => options.suite.split(',').some((suite) => file.endsWith(`.${suite}.js`)))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
  .sort();
// `x.node.external.js` and `x.package.js` start the other runtimes themselves, and so run on Node alone.
const filesFor = (runtime) => files.filter((file) => runtime === 'node' || !/\.(node|package)\./.test(file));
const queue = options.runtime.split(',').flatMap((runtime) => filesFor(runtime).map((file) => ({ runtime, file })));

/** Any other file is run as a user's program is, which spares each of Node's threads the loader. */
function importsTypeScript(file, seen = new Set()) {
  if (file.endsWith('.ts')) return true;
  if (seen.has(file)) return false;
  seen.add(file);
  const imports = readFileSync(file, 'utf8').matchAll(/^(?:import|export|\} from)[^'\n]*'(\.[^']+)';$/gm);
  return [...imports].some(([, path]) => importsTypeScript(join(dirname(file), path), seen));
}

function run(runtime, file) {
  const [program, ...args] = (importsTypeScript(join(root, file)) ? commands : userCommands)[runtime];
  const child = spawn(program, [...args, file], { cwd: root, timeout: FILE_TIMEOUT_MS, killSignal: 'SIGKILL' });
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  child.stderr.on('data', (text) => (output += text));
  child.on('error', (error) => (output += error.message));
  return new Promise((resolve) => child.on('close', (code) => resolve({ code, output })));
}

let passed = 0;
let failed = 0;

async function work() {
  while (queue.length > 0) {
    const { runtime, file } = queue.shift();
    const started = Date.now();
    const { code, output } = await run(runtime, file);
    const count = (label) => Number(new RegExp(`${label}: +(\\d+)`).exec(stripVTControlCharacters(output))?.[1] ?? 0);
    const ok = code === 0 && count('Total') > 0 && count('Passed') === count('Total') && count('Skipped') === 0;
    passed += count('Passed');
    if (!ok) failed += Math.max(1, count('Total') - count('Passed'));
    console.log(`${ok ? 'ok  ' : 'FAIL'} ${runtime} ${file} (${count('Passed')} passed in ${Date.now() - started} ms)`);
    if (!ok) console.log(output);
  }
}

await Promise.all(Array.from({ length: Math.min(4, availableParallelism()) }, work));
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed === 0 && passed > 0 ? 0 : 1;
