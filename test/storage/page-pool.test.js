import { equal } from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { SparkContext } from 'ferro-rdd';
import { test } from 'uvu';

test('a program that has made many contexts can still start a process', async () => {
  // Each reserves a fifth of the machine's memory for blocks, and Linux will not fork more than it has.
  const contexts = [];
  while (contexts.length < 12) {
    contexts.push(new SparkContext('local[2]'));
    await contexts.at(-1).stop();
  }
  equal(spawnSync('true').status, 0);
});

test.run();
