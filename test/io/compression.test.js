import { Buffer } from 'node:buffer';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync, gunzipSync, gzipSync, inflateSync } from 'node:zlib';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { root } from '../support/runtimes.js';
import { randomIntegers, read, readPartitions, rejects, sameLines, save, scratchDirectories } from './support.js';
import { snappyCompress, snappyDecompress } from '../../src/io/codecs/raw-blocks.ts';
import { CODECS } from '../../src/io/codecs/table.ts';

const scratch = scratchDirectories(test);
const fileOf = (name, content) => join(scratch({ [name]: content }), name);
const fixture = (path) => readFileSync(join(root, 'test/fixtures', path));

const SPARK_LINES = Array.from({ length: 30_000 }, (_, i) => `line é ${i % 100}`);
/** What `bzip2 -1` and `zstd -19` were given, with CRLF after every third. */
const ROWS = Array.from({ length: 40_000 }, (_, i) => `row ${i % 997} ${'z'.repeat(i % 13)}`);

/** Half of Spark's lines in each codec. */
async function samples() {
  const zstd = await CODECS.zstd.load();
  const parts = { gz: 'gzip', deflate: 'deflate', bz2: 'bzip2', snappy: 'snappy', lz4: 'lz4' };
  return [
    ...Object.entries(parts).map(([end, codec]) => [end, fixture(`spark/lines-${codec}/part-00000.${end}`)]),
    ['zst', Buffer.from(zstd.compress(Buffer.from(`${SPARK_LINES.slice(0, 15_000).join('\n')}\n`)))],
  ];
}

test('reads what Spark wrote in each codec', async () => {
  for (const codec of ['gzip', 'deflate', 'bzip2', 'snappy', 'lz4']) {
    sameLines(await read(join(root, `test/fixtures/spark/lines-${codec}`)), SPARK_LINES, codec);
  }
});

test('reads members one after another, under an extension in upper case', async () => {
  for (const [end, bytes] of await samples()) {
    sameLines(await read(fileOf(`A.${end.toUpperCase()}`, Buffer.concat([bytes, bytes]))), SPARK_LINES, end);
  }
});

test('gzip members may meet the end of a chunk, and be padded with zeros', async () => {
  const member = (length) => gzipSync(`${'a'.repeat(length)}\n`, { level: 0 });
  const fitting = 250_000 + 256 * 1024 - member(250_000).length;
  for (let length = fitting - 12; length < fitting + 12; length++) {
    const rows = await read(fileOf('a.gz', Buffer.concat([member(length), gzipSync('b'), Buffer.alloc(300_000)])));
    assert.equal([rows[0].length, rows[1], rows.length], [length, 'b', 2]);
  }
});

test('reads what the zstd program wrote, past skippable frames', async () => {
  const skippable = Buffer.from([0x53, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 7, 7]);
  sameLines(await read(fileOf('a.zst', Buffer.concat([skippable, fixture('compressed/rows.zst'), skippable]))), ROWS);
});

test('a bzip2 file is split at its blocks', async () => {
  const bytes = fixture('compressed/rows.bz2');
  const path = fileOf('a.bz2', Buffer.concat([bytes, bytes]));
  for (const minPartitions of [1, 2, 5, 31]) {
    const partitions = await readPartitions(path, { minPartitions });
    sameLines(partitions.flat(), [...ROWS, ...ROWS], `${minPartitions} partitions`);
    assert.ok(partitions.filter((rows) => rows.length > 0).length >= Math.min(minPartitions, 10));
  }
});

test('what is saved in each codec reads back, empty parts too', async () => {
  const random = randomIntegers(3);
  const noise = Array.from({ length: 30_000 }, () => random(2 ** 32).toString(36) + random(2 ** 32).toString(36));
  const peers = { gzip: gunzipSync, deflate: inflateSync };
  for (const [compression, end] of Object.entries({ gzip: 'gz', deflate: 'deflate', zstd: 'zst', snappy: 'snappy' })) {
    const out = join(scratch(), 'out');
    await save(out, [ROWS, [], noise], { options: { compression } });
    assert.equal(readdirSync(out).sort(), ['_SUCCESS', ...[0, 1, 2].map((i) => `part-0000${i}.${end}`)]);
    sameLines(await read(out), [...ROWS, ...noise], compression);
    const stored = readFileSync(join(out, `part-00000.${end}`));
    assert.ok(stored.length < ROWS.join('\n').length / 2);
    if (peers[compression]) sameLines(String(peers[compression](stored)).split('\n'), [...ROWS, '']);
  }
});

test('blocks of every shape survive each codec', async () => {
  const random = randomIntegers(4);
  const codecs = await Promise.all(['gzip', 'deflate', 'zstd', 'snappy'].map((name) => CODECS[name].load()));
  for (let round = 0; round < 120; round++) {
    const bytes = new Uint8Array(round < 20 ? round : random(2 ** random(20)));
    for (let i = 0; i < bytes.length;) {
      const [distance, end] = [random(2) * random(2 ** random(18)), i + 1 + random(2 ** random(10))];
      for (; i < end; i++) bytes[i] = distance > 0 && distance <= i ? bytes[i - distance] : random(256);
    }
    for (const codec of codecs) assert.is(Buffer.compare(codec.decompress(codec.compress(bytes)), bytes), 0);
    assert.is(snappyDecompress(snappyCompress(bytes), bytes.length - 1), undefined);
  }
});

test('a file that is cut short is an error with its name and place', async () => {
  const random = randomIntegers(5);
  for (const [end, bytes] of await samples()) {
    const cuts = [1, 5, 9, bytes.length - 1, bytes.length - 4, ...[1, 2, 3].map(() => 1 + random(bytes.length - 1))];
    for (const cut of cuts) await rejects(read(fileOf(`a.${end}`, bytes.subarray(0, cut))), `a.${end}`, /byte \d+/);
  }
  for (const end of ['gz', 'deflate', 'bz2', 'zst']) await rejects(read(fileOf(`a.${end}`, '')), `a.${end}`);
});

test('a damaged later member is an error, not the end', async () => {
  for (const [end, bytes] of await samples()) {
    for (const tail of [Buffer.from('garbage!'), bytes.subarray(0, 1), Buffer.from([0, 0, 0, 0, 0, 1])]) {
      await rejects(read(fileOf(`a.${end}`, Buffer.concat([bytes, tail]))), `a.${end}`, /byte \d+/);
    }
  }
});

test('a changed byte never gives other rows where there is a checksum, and never crashes', async () => {
  const random = randomIntegers(6);
  const text = `${ROWS.slice(0, 300).join('\n')}\n`;
  const cases = [
    ['gz', gzipSync(text), 60],
    ['deflate', deflateSync(text), 60],
    ['zst', fixture('compressed/rows.zst'), 60],
    ['bz2', fixture('compressed/rows.bz2'), 15],
    ['bz2', fixture('spark/lines-bzip2/part-00000.bz2'), 100],
    ['snappy', fixture('spark/lines-snappy/part-00000.snappy'), 100],
    ['lz4', fixture('spark/lines-lz4/part-00000.lz4'), 100],
  ];
  for (const [end, bytes, rounds] of cases) {
    const path = fileOf(`a.${end}`, bytes);
    const expected = await read(path);
    for (let round = 0; round < rounds; round++) {
      const changed = Buffer.from(bytes);
      changed[random(random(2) ? bytes.length : 60)] ^= 1 << random(8);
      writeFileSync(path, changed);
      const result = await read(path).catch((error) => error);
      if (result instanceof Error) assert.match(result.message, /^Cannot read .*: (its \w+ data is|it )/);
      else if (!['snappy', 'lz4'].includes(end)) sameLines(result, expected, `${end}, round ${round}`);
    }
  }
});

test("the lz4 program's own framing is named", async () => {
  await rejects(read(fileOf('a.lz4', Buffer.from([4, 0x22, 0x4d, 0x18, 0x64, 0x40]))), 'a.lz4', "not Hadoop's");
});

test('every legal header of a zstd frame is read, and too large a window is named', async () => {
  const frame = (...bytes) => fileOf('a.zst', Buffer.from([0x28, 0xb5, 0x2f, 0xfd, ...bytes]));
  const [lastBlock, emptyBlock] = [
    [9, 0, 0, 0x61],
    [20, 0, 0, 0, 0],
  ];
  assert.equal(await read(frame(0x01, 0, 0, ...lastBlock)), ['a'], 'the dictionary 0 is none');
  assert.equal(await read(frame(0, 0, ...emptyBlock, ...lastBlock)), ['a']);
  await rejects(read(frame(0, 0, ...emptyBlock.with(3, 0x50), ...lastBlock)), 'damaged');
  await rejects(read(frame(0x01, 0, 7, ...lastBlock)), 'dictionary');
  await rejects(read(frame(0, (17 << 3) | 1, ...lastBlock)), 'window above 128 MiB');
  await rejects(read(frame(0xa0, 0, 0, 0, 0x10, ...lastBlock)), 'window above 128 MiB');
});

test.run();
