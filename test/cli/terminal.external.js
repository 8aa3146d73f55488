// The command in a real terminal, which tmux provides.
import { doesNotMatch, equal, fail } from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../../scripts/cache.js';
import { debianProgram } from '../../scripts/debian.js';
import { until } from '../support/context.js';
import { runtimeName } from '../support/runtimes.js';
import { commandSuite, environment, ferroCommand } from './support.js';

const test = commandSuite('in a terminal');

const tmuxPath = await debianProgram('tmux');

/** `use` gets a function that presses keys, and then waits for the screen to end in a pattern. */
async function inTerminal(dir, args, use) {
  const env = { ...process.env, ...environment, FERRO_SHELL_HISTORY: join(dir, 'history') };
  const tmux = (...words) =>
    run([tmuxPath, '-u', '-f', '/dev/null', '-S', join(dir, 'tmux'), ...words], { cwd: dir, env });
  const script = 'trap : INT; "$@"; echo "exit $?"; read line';
  tmux('new-session', '-d', '-x', '120', '-y', '100', 'sh', '-c', script, 'sh', ...ferroCommand(args));
  const screen = () => tmux('capture-pane', '-p');
  try {
    await use(async (keys, ending) => {
      if (keys.length > 0) tmux('send-keys', ...keys);
      await until(() => new RegExp(`${ending.source}$`).test(screen())).catch(() =>
        fail(`No ${ending} in:\n${screen()}`),
      );
      return screen();
    });
  } finally {
    tmux('kill-server');
  }
}

test('the shell completes, survives Ctrl-C, and keeps its history', async ({ dir, write }) => {
  write({ history: '6 * 7\n' });
  await inTerminal(dir, ['shell', '--master', 'local[1]'], async (press) => {
    await press([], /sc is a SparkContext on local\[1\][^]*ferro>/);
    await press(['Up', 'Enter'], /\n42\nferro>/);
    await press(['sc.paral', 'Tab'], /sc\.parallelize/);
    await press(['([1]).map((x) => {', 'Enter'], /\.\.\./);
    await press(['console.log("spin" + x); for (;;); }).count()', 'Enter'], /spin1[^]*/);
    await press(['C-c'], /was cancelled.*\nferro>/);
    await press(['await new Promise(() => console.log(1 + 1))', 'Enter'], /\n2/);
    await press(['C-c'], /Interrupted.*\nferro>/);
    if (runtimeName !== 'deno') {
      await press(['console.log(2 + 2); for (;;) {}', 'Enter'], /\n4/);
      await press(['C-c'], /interrupted by `SIGINT`\nferro>/);
    }
    await press(['[1,', 'Enter'], /\.\.\./);
    await press(['C-c'], /\nferro>/);
    await press(['sc.range(0, 77).count()', 'Enter'], /\n77\nferro>/);
    await press(['C-d'], /exit 0/);
  });
  equal(readFileSync(join(dir, 'history'), 'utf8').split('\n').at(-2), 'sc.range(0, 77).count()');
});

test('Ctrl-C reaches an application once', async ({ dir, write }) => {
  write({
    'app.mjs': `let count = 0;
      process.on('SIGINT', () => { console.log('heard', ++count); setTimeout(() => process.exit(3), 500); });
      console.log('up'); setInterval(() => {}, 1000);`,
  });
  await inTerminal(dir, ['submit', 'app.mjs'], async (press) => {
    await press([], /up/);
    doesNotMatch(await press(['C-c'], /heard 1[^]*exit 3/), /heard 2/);
  });
});

test('starting executors and loading modules leave an unfinished line as it is', async ({ dir, write }) => {
  write({
    'slow.mjs': `export default [${'{ a: 1 },'.repeat(50_000)}];`,
    'app.mjs': `import { SparkContext } from 'ferro-rdd';
      process.stdout.write('rows: ');
      const sc = new SparkContext('local[2]');
      const { default: rows } = await import(new URL('slow.mjs', import.meta.url).href);
      console.log(await sc.parallelize(rows).count());`,
  });
  await inTerminal(dir, ['submit', 'app.mjs'], async (press) => {
    equal(await press([], /exit \d+/), 'rows: 50000\nexit 0');
  });
});

test.run();
