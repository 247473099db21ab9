"""Writes a CSV file as the large public corpora come, with pyarrow's defaults.

    convert.py KIND Questions.csv TARGET

KIND is snappy or zstd for one Parquet file, or jsonl.zst or jsonl.gz for a folder of eight shards.
"""

import json
import os
import sys

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

SHARDS = 8

kind, source, target = sys.argv[1:]
table = pa.csv.read_csv(
    source,
    parse_options=pa.csv.ParseOptions(newlines_in_values=True),
    convert_options=pa.csv.ConvertOptions(column_types={"CreationDate": pa.string(), "ClosedDate": pa.string()}),
)
if not kind.startswith("jsonl"):
    pa.parquet.write_table(table, target, compression=kind)
    sys.exit()

os.mkdir(target)
rows = -(-len(table) // SHARDS)
for shard in range(SHARDS):
    lines = (json.dumps(row, ensure_ascii=False) + "\n" for row in table.slice(shard * rows, rows).to_pylist())
    codec = pa.Codec("zstd", 3) if kind.endswith("zst") else pa.Codec("gzip", 6)
    with open(f"{target}/part-{shard}.{kind}", "wb") as file:
        file.write(codec.compress("".join(lines).encode()))
