import { deepStrictEqual, equal, match, ok, throws } from 'node:assert/strict';
import { AccumulatorV2, TaskContext } from 'ferro-rdd';
import { test as plain } from 'uvu';
import { contextSuite, failureOf, upTo } from '../support/context.js';
import { runProgram } from '../support/programs.js';

const test = contextSuite('shared variables', { 'spark.master': 'local[2,3]' });

test('a broadcast is decoded once per executor, until it is unpersisted', async ({ sc }) => {
  const shared = sc.broadcast({ visits: 0 });
  const firstVisits = () =>
    sc
      .range(0, 20, 1, 20)
      .filter(() => shared.value.visits++ === 0)
      .count();
  deepStrictEqual([await firstVisits(), await firstVisits()], [2, 0]);
  shared.unpersist();
  deepStrictEqual([await firstVisits(), shared.value.visits], [2, 0]);
  shared.destroy();
  throws(() => shared.value, /destroyed/);
  match((await failureOf(firstVisits())).message, /"shared".*destroyed/);
});

test('typed arrays in a broadcast are shared, and broadcasts may hold functions and each other', async ({ sc }) => {
  const weights = sc.broadcast(new Float64Array([1, 2, 3]));
  const model = sc.broadcast({ score: (i) => weights.value[i] * 10 });
  deepStrictEqual(
    await sc
      .range(0, 3)
      .map((i) => model.value.score(i))
      .collect(),
    [10, 20, 30],
  );
  ok(
    await sc
      .range(0, 1)
      .map(() => weights.value.buffer instanceof SharedArrayBuffer)
      .first(),
  );
});

test('each kind of accumulator adds up', async ({ sc }) => {
  class Longest extends AccumulatorV2 {
    text = '';
    isZero() {
      return this.text === '';
    }
    copy() {
      return Object.assign(new Longest(), { text: this.text });
    }
    reset() {
      this.text = '';
    }
    add(text) {
      if (text.length > this.text.length) this.text = text;
    }
    merge(other) {
      this.add(other.text);
    }
    get value() {
      return this.text;
    }
  }
  const longest = new Longest();
  match((await failureOf(sc.range(0, 1).foreach(() => longest.add('')))).message, /"longest".*sc.register/);
  sc.register(longest, 'longest');
  class Uncopied extends Longest {
    copy() {
      return this;
    }
  }
  const uncopied = new Uncopied();
  sc.register(uncopied);
  match(
    (await failureOf(sc.range(0, 1).foreach(() => uncopied.add('a')))).message,
    /Uncopied: copy\(\) must give a new/,
  );
  const halves = sc.doubleAccumulator();
  const from100 = sc.accumulator(100);
  const items = sc.collectionAccumulator();
  const vector = sc.accumulator([1, 1], {
    zero: (initial) => initial.map(() => 0),
    addInPlace: (a, b) => a.map((x, i) => x + b[i]),
  });
  await sc.range(0, 5, 1, 3).foreach((x) => {
    longest.add('x'.repeat(x));
    halves.add(x / 2);
    from100.add(x);
    items.add(x);
    vector.add([1, x]);
  });
  deepStrictEqual(
    [longest.name, longest.value, halves.value, from100.value, items.value.sort(), vector.value],
    ['longest', 'xxxx', 5, 110, upTo(5), [6, 11]],
  );
});

test('a task cannot read an accumulator', async ({ sc }) => {
  const count = sc.longAccumulator();
  match((await failureOf(sc.range(0, 1).foreach(() => count.value))).message, /only add to an accumulator/);
});

test('updates count once, however often a task is tried', async ({ sc }) => {
  const count = sc.longAccumulator();
  const flaky = (x) => {
    count.add(1);
    if (x % 5 === 4 && TaskContext.get().attemptNumber < 2) throw new Error('flaky');
    return x;
  };
  await sc.range(0, 20, 1, 4).map(flaky).repartition(2).foreach(flaky);
  equal(count.value, 40);
});

test.run();

plain('a large closure gets one warning that names broadcast', async () => {
  const { stderr } = await runProgram(`
    const sc = new SparkContext('local');
    const table = new Float64Array(300_000);
    for (const round of [1, 2]) await sc.range(0, round).map((i) => table[i]).count();`);
  match(stderr, /^ferro-rdd WARN: .* capture \d+ KiB.*sc.broadcast.\n$/);
});

plain.run();
