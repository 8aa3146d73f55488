// The formats through the whole engine, where pipelines read only some fields and saves take two rounds.
import { deepStrictEqual } from 'node:assert';
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as assert from 'uvu/assert';
import { contextSuite, failureOf } from '../../support/context.js';
import { loopbackServers, respond, respondWithRange } from '../servers.js';
import { range } from './support.js';

const test = contextSuite('formats in jobs');
const serve = loopbackServers(test);

const ROWS = range(9000, (i) => ({
  id: i,
  city: ['Oslo', 'São Paulo', 'say "hi"'][i % 3],
  price: i % 11 === 0 ? null : i / 4,
  owner: { name: `n${i % 5}`, tags: range(i % 3, String) },
}));

/** Each works alike on an RDD and on an array. */
const PIPELINES = [
  (rows) => rows.map((row) => [row.city, row.price]),
  (rows) => rows.map(({ id, owner }) => id + owner.name),
  (rows) => rows.filter((row) => row.price > 1000).map((row) => row.id),
  (rows) => rows.filter((row) => row.id % 1000 === 0),
  (rows) => rows.filter((row) => row.id < 9).map((row) => Object.keys(row).join()),
  (rows) => rows.flatMap((row) => row.owner.tags),
  (rows) => rows.map((row) => row.missing ?? row.price ?? -1),
  (rows) => rows.map((row) => ({ ...row, id: 0 })),
  (rows) => rows.map((row) => (row.id % 2 ? row : row.city)),
  (rows) => rows.map((row) => row[row.id % 2 ? 'city' : 'id']),
  (rows) => rows.map((row) => 'city' in row),
  (rows) => rows.map(() => 1),
];

test('pipelines over JSON and Parquet give what they give over arrays', async ({ sc, dir }) => {
  const [json, array, parquet] = ['json', 'array.json', 'parquet'].map((name) => join(dir, name));
  await sc.parallelize(ROWS, 2).saveAsJsonFile(json);
  await sc.parallelize(ROWS, 2).saveAsParquetFile(parquet);
  writeFileSync(array, JSON.stringify(ROWS, null, 1));
  for (const rdd of [sc.jsonFile(json), sc.jsonFile(array), sc.parquetFile(parquet), sc.parquetFile(parquet).cache()]) {
    for (const pipeline of PIPELINES) {
      const [actual, expected] = [await pipeline(rdd).collect(), pipeline(ROWS)];
      assert.ok(JSON.stringify(actual) === JSON.stringify(expected), String(pipeline));
      assert.is(await pipeline(rdd).count(), expected.length);
    }
  }
});

test('a Parquet column that no function reads is not read', async ({ sc, dir }) => {
  const path = join(dir, 'pruned', 'part-00000.parquet');
  await sc.parallelize([{ id: 7, note: 'damaged' }], 1).saveAsParquetFile(join(dir, 'pruned'), { compression: 'none' });
  writeFileSync(path, readFileSync(path, 'latin1').replace('damaged', 'DAMAGED'), 'latin1');
  const rows = sc.parquetFile(path);
  deepStrictEqual(
    await rows
      .filter((row) => row.id > 0)
      .map(({ id }) => id * 2)
      .collect(),
    [14],
  );
  assert.match((await failureOf(rows.map((row) => row.note).collect())).message, 'checksum');
});

test('a malformed JSON line fails even a job that reads no field', async ({ sc, dir }) => {
  writeFileSync(join(dir, 'cut.jsonl'), '{"a":1}\n{"a":');
  assert.match((await failureOf(sc.jsonFile(join(dir, 'cut.jsonl')).count())).message, 'cut.jsonl: line 2');
});

test('all CSV parts have the same columns in the same order', async ({ sc, dir }) => {
  const rows = sc.parallelize([{ a: 1, b: 2 }, { b: 4, a: 3 }, { c: 5 }], 4);
  await rows.saveAsCsvFile(join(dir, 'bare'), { header: false });
  deepStrictEqual(await sc.textFile(join(dir, 'bare')).collect(), ['1,2,', '3,4,', ',,5']);
  await rows.saveAsCsvFile(join(dir, 'headed'));
  const lines = ['a,b,c', '1,2,', 'a,b,c', '3,4,', 'a,b,c', ',,5'];
  deepStrictEqual(await sc.textFile(join(dir, 'headed')).collect(), lines);

  const alike = sc.parallelize([{ a: 1 }, { a: 2 }], 3).saveAsCsvFile(join(dir, 'alike'));
  await alike;
  assert.is(alike.jobIds.length, 1);
});

test('parts that are written again add nothing more to accumulators', async ({ sc, dir }) => {
  const shapes = { Parquet: (n) => ({ n }), Sequence: (n) => [n, n], Csv: (n) => ({ [n]: n }) };
  for (const [format, shape] of Object.entries(shapes)) {
    const [before, after] = [sc.longAccumulator(), sc.collectionAccumulator()];
    const cached = sc
      .parallelize([1, 2.5, 3], 3)
      .map((n) => (before.add(1), n))
      .cache();
    const rows = cached.map((n) => (after.add(n), shape(n)));
    const saving = rows[`saveAs${format}File`](join(dir, `counted-${format}`));
    await saving;
    deepStrictEqual([saving.jobIds.length, before.value, after.value.toSorted()], [2, 3, [1, 2.5, 3]], format);
    await rows.count();
    assert.is(after.value.length, 6);
  }
});

test('only parts with too narrow a schema are computed again', async ({ sc, dir }) => {
  const log = join(dir, 'computed');
  const rows = sc.parallelize([1, 2.5, 3], 4).map((n) => (appendFileSync(log, `${n} `), { n }));
  await rows.saveAsParquetFile(join(dir, 'widened'));
  deepStrictEqual(await sc.parquetFile(join(dir, 'widened')).collect(), [{ n: 1 }, { n: 2.5 }, { n: 3 }]);
  deepStrictEqual(readFileSync(log, 'utf8').trim().split(' ').sort(), ['1', '1', '2.5', '3', '3']);
  assert.is(readdirSync(join(dir, 'widened')).length, 5);

  const clashing = sc
    .parallelize(
      [
        [1, 1],
        ['a', 1],
      ],
      2,
    )
    .saveAsSequenceFile(join(dir, 'clash'));
  assert.match((await failureOf(clashing)).message, 'keys have one class');
  assert.not(readdirSync(dir).some((name) => name.includes('clash')));
});

test('every format is read over HTTP, with ranges or without', async ({ sc, dir }) => {
  const records = ROWS.map(({ id, city }) => ({ id: `${id}`, city }));
  const pairs = records.map(Object.values);
  const formats = { Parquet: records, Json: records, Csv: records, Object: records, Sequence: pairs };
  const habits = [
    respondWithRange,
    (_, response, body) => respond(response, 200, {}, body),
    (_, response, body) => respond(response, 200, { 'content-encoding': 'gzip' }, gzipSync(body)),
  ];
  for (const [format, rows] of Object.entries(formats)) {
    const path = join(dir, `served-${format}`);
    await sc.parallelize(rows, 1)[`saveAs${format}File`](path);
    const body = readFileSync(
      join(
        path,
        readdirSync(path).find((name) => name.startsWith('part')),
      ),
    );
    for (const habit of habits) {
      const host = await serve((request, response) => habit(request, response, body));
      const read = await sc[`${format.toLowerCase()}File`](`http://${host}/data`).collect();
      assert.ok(JSON.stringify(read) === JSON.stringify(rows), `${format}, ${habit}`);
    }
  }
});

test('a misspelt option of a save is refused', async ({ sc, dir }) => {
  for (const format of ['Text', 'Object', 'Sequence', 'Json', 'Csv', 'Parquet']) {
    const saving = sc.emptyRDD()[`saveAs${format}File`](join(dir, 'never'), { compresion: 'gzip' });
    assert.match((await failureOf(saving)).message, 'Did you mean "compression"?');
  }
});

test('small JSON files in one task each give their own nested fields', async ({ sc, dir }) => {
  const rows = range(70, (i) => (i % 9 ? { a: { b: i, c: { d: `${i}` } } } : { z: 1, a: { c: { d: null } } }));
  rows.forEach((row, i) => writeFileSync(join(dir, `small-${100 + i}.jsonl`), JSON.stringify(row)));
  const fieldsOf = (row) => [row.a.b, row.a.c.d];
  deepStrictEqual(await sc.jsonFile(join(dir, 'small-*')).map(fieldsOf).collect(), rows.map(fieldsOf));
});

test.run();
