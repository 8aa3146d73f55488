"""Reads what is under ours/ into read.json, and writes Spark's own files under theirs/. Takes a number of rows."""

import datetime
import decimal
import json
import os
import sys

from pyspark.sql import Row, SparkSession

spark = SparkSession.builder.getOrCreate()
sc = spark.sparkContext

AWKWARD = "id STRING, text STRING"


def spelled(value):
    """As in rows.js."""
    if isinstance(value, Row):
        return {name: spelled(field) for name, field in zip(value.__fields__, value)}
    if isinstance(value, dict):
        return [spelled(entry) for entry in sorted(value.items())]
    if isinstance(value, (list, tuple)):
        return [spelled(item) for item in value]
    if isinstance(value, (bytes, bytearray)):
        return value.hex()
    if isinstance(value, datetime.datetime):
        return value.isoformat(timespec="milliseconds") + "Z"
    if isinstance(value, datetime.date):
        return f"{value}T00:00:00.000Z"
    if isinstance(value, decimal.Decimal) or (isinstance(value, int) and abs(value) >= 2**53):
        return str(value)
    return "Infinity" if value == float("inf") else value


def read(name):
    path = f"ours/{name}"
    if name == "sequence-variable":
        # PySpark has no converter for variable-length integers, so Hadoop spells them out.
        text = "org.apache.hadoop.io.Text"
        pairs = sc.hadoopFile(path, "org.apache.hadoop.mapred.SequenceFileAsTextInputFormat", text, text).collect()
        return [(int(key), int(value)) for key, value in pairs]
    if name.startswith("sequence"):
        return sc.sequenceFile(path, minSplits=3 if name in ("sequence-plain", "sequence-snappy") else 1).collect()
    if name == "csv":
        return spark.read.csv(path, header=True, multiLine=True, escape='"').collect()
    if name == "json":
        return spark.read.json(path, AWKWARD).collect()
    return spark.read.parquet(path).collect()


with open("read.json", "w") as report:
    json.dump({name: spelled(read(name)) for name in os.listdir("ours")}, report)

rows = spark.sql(f"""
  SELECT int(i) AS id, if(i % 3 = 0, 4611686018427387904 + i, -i) AS big,
    if(i % 7 = 0, NULL, 'é' || i % 100) AS name, i % 2 = 0 AS flag, i / 8 AS ratio,
    cast((i - 50) * 0.01 AS DECIMAL(9, 2)) AS cents, cast(i + 0.5 AS DECIMAL(38, 18)) AS wide,
    date_from_unix_date(int(i - 100)) AS day, timestamp_micros((i - 2) * 1000001) AS moment,
    binary(string(i % 10)) AS bytes, CASE i % 3 WHEN 1 THEN array() WHEN 2 THEN array(i, NULL) END AS list,
    if(i % 5 = 0, NULL, named_struct('x', i, 'items', array(named_struct('y', string(i))))) AS point,
    if(i % 4 = 0, map(), map(i, array(true))) AS map
  FROM range(0, {sys.argv[1]}, 1, 1) t(i)""")
small = {"parquet.block.size": 100_000, "parquet.page.size": 10_000}
rows.write.options(**small).parquet("theirs/parquet-default")
spark.conf.set("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS")
rows.write.options(**small, **{"parquet.writer.version": "v2"}).parquet("theirs/parquet-v2", compression="zstd")
spark.conf.set("spark.sql.parquet.writeLegacyFormat", True)
rows.write.parquet("theirs/parquet-legacy", compression="lz4")

for mode in ("datetime", "int96"):
    spark.conf.set(f"spark.sql.parquet.{mode}RebaseModeInWrite", "LEGACY")
for unit in ("TIMESTAMP_MICROS", "INT96"):
    spark.conf.set("spark.sql.parquet.outputTimestampType", unit)
    # Hadoop cuts a page as large as this one's into several LZ4 chunks.
    spark.sql("""
      SELECT date(day) AS day, timestamp(day) AS moment, timestamp_ntz'1000-01-01' AS local,
        binary(repeat('ab', 200000)) AS long, parse_json(json) AS variant
      FROM VALUES ('0001-01-01', '{"a":5000000000,"value":[1.5,null]}'), ('1000-02-28', '{"a":null}'),
        ('1000-03-01', '{}'), ('1582-10-04', '"x"'), ('1582-10-15', '{"a":1}') t(day, json)
    """).coalesce(1).write.parquet(f"theirs/rare/{unit}", compression="lz4")

places = spark.sql("SELECT * FROM VALUES (1, 2024, 'a/b:c'), (2, NULL, 'd e%') t(id, year, city)")
places.coalesce(1).write.partitionBy("year", "city").parquet("theirs/hive", compression="gzip")

awkward = spark.read.json("ours/json", AWKWARD).coalesce(1)
awkward.write.json("theirs/json", compression="bzip2")
keep = {"ignoreLeadingWhiteSpace": False, "ignoreTrailingWhiteSpace": False}
awkward.write.csv("theirs/csv", header=True, escape='"', **keep)
awkward.write.csv("theirs/csv-backslashes", header=True, **keep)

pairs = sc.parallelize([(i, "é" * (i % 70)) for i in range(int(sys.argv[1]))], 1)
pairs.saveAsSequenceFile("theirs/sequence")
pairs.saveAsPickleFile("theirs/pickle")
