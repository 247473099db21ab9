"""Writes Arrow with the real tools, and compares what `dedup` kept of it. Rows 2 and 5 repeat rows 0 and 1."""

import datetime
import decimal
import json
import os
import shutil
import sys
import uuid

import datasets
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset

TEXTS = [" ".join(f"{word}{i}" for i in range(40)) for word in "abacdbe"]
KEPT = [0, 1, 3, 4, 6]
ROWS = range(len(TEXTS))
PROMPT = {"role": "system", "content": " ".join(f"rule{i}" for i in range(400))}
CHATS = [[PROMPT, {"role": "user", "content": text}] for text in TEXTS]
LEVELS = ["junior", "mid", "senior", "unused"]


def every_type():
    def column(kind, value):
        return pa.array([None if i == 3 else value(i) for i in ROWS], kind)

    tags = pa.array([i % 2 for i in ROWS], pa.int8())
    moment = datetime.datetime(2024, 2, 29, 13, 5)
    columns = {
        "id": pa.array([2**64 - 1 - i for i in ROWS], pa.uint64()),
        "text": pa.array(TEXTS, pa.string_view()),
        "large": column(pa.large_string(), lambda i: "é\n" * i),
        "short": column(pa.string_view(), lambda i: "xyz" * i),
        "blob": column(pa.binary(), lambda i: bytes([255, i]) * 900),
        "flag": column(pa.bool_(), lambda i: i % 2 == 0),
        "small": column(pa.int8(), lambda i: -i),
        "single": column(pa.float32(), lambda i: i + 1.1),
        "price": column(pa.decimal128(30, 2), lambda i: decimal.Decimal("-12.30") + i),
        "day": column(pa.date32(), lambda i: moment.date()),
        "clock": column(pa.time32("s"), lambda i: moment.time()),
        "when": column(pa.timestamp("ns", "Europe/Paris"), lambda i: 1709211900_000000001 + i),
        "span": column(pa.month_day_nano_interval(), lambda i: (1, 2, i)),
        "key": column(pa.uuid(), lambda i: uuid.UUID(int=i).bytes),
        "nothing": pa.nulls(len(TEXTS)),
        "level": pa.DictionaryArray.from_arrays(column(pa.int8(), lambda i: 2 - i % 3), LEVELS, ordered=True),
        "boxed": pa.DictionaryArray.from_arrays(tags, pa.array([[1], [2, 3]])),
        "messages": pa.array(CHATS),
        "meta": column(pa.struct({"title": pa.string(), "n": pa.int64()}), lambda i: {"title": f"t{i}", "n": i}),
        "pairs": column(pa.map_(pa.int32(), pa.string()), lambda i: [(i, "v")]),
        "point": column(pa.list_(pa.float64(), 2), lambda i: [i, 0.5]),
        "views": column(pa.large_list_view(pa.int16()), lambda i: [7] * (i + 1)),
        "runs": pa.RunEndEncodedArray.from_arrays([3, 4, 7], ["x", None, "y"]),
        "sparse": pa.UnionArray.from_sparse(tags, [pa.array(ROWS), pa.array(TEXTS)]),
        "dense": pa.UnionArray.from_dense(
            tags, pa.array([i // 2 for i in ROWS], pa.int32()), [pa.array(ROWS), pa.array(list("pqr"))]
        ),
    }
    fields = [pa.field(name, array.type, metadata={"of": name}) for name, array in columns.items()]
    return pa.table(list(columns.values()), schema=pa.schema(fields, metadata={b"raw": b"\xff\x00"}))


def write():
    table = every_type()
    for name, opener, codec in [
        ("plain.arrow", pa.ipc.new_file, None),
        ("lz4.ipc", pa.ipc.new_file, "lz4"),
        ("zstd.arrows", pa.ipc.new_stream, "zstd"),
        ("nameless", pa.ipc.new_stream, None),
    ]:
        with opener(name, table.schema, options=pa.ipc.IpcWriteOptions(compression=codec)) as writer:
            writer.write_table(table, max_chunksize=4)

    schema = pa.schema({"text": pa.dictionary(pa.int32(), pa.string())})
    with pa.ipc.new_stream("deltas.arrows", schema, options=pa.ipc.IpcWriteOptions(emit_dictionary_deltas=True)) as w:
        for codes, values in [([0, 1], TEXTS[:2]), ([0, 3], TEXTS[:4]), ([0, 1, 2], TEXTS[4:])]:
            w.write_batch(pa.record_batch([pa.DictionaryArray.from_arrays(pa.array(codes, "int32"), values)], schema))

    levels = [LEVELS[2 - i % 3] for i in ROWS]
    # The padding spans several blocks of LZ4.
    padding = [f"{text[0]} of many " * 100_000 for text in TEXTS]
    frame = pd.DataFrame({"text": TEXTS, "level": pd.Categorical(levels, LEVELS, ordered=True), "padding": padding})
    frame.to_feather("pandas.feather")
    frame[["text"]].set_axis(pd.RangeIndex(100, 107)).to_feather("range.feather")

    frame = pl.DataFrame({"text": TEXTS, "messages": CHATS, "level": pl.Series(levels, dtype=pl.Enum(LEVELS))})
    frame = frame.with_columns(kind=pl.col("level").cast(pl.String).cast(pl.Categorical))
    frame.write_ipc("polars.arrow", compression="zstd")
    frame.write_ipc_stream("polars.arrows", compression="lz4")
    images = [{"bytes": bytes(range(256)) * 9, "path": None}] * len(TEXTS)
    pages = [[{**image, "path": f"scan of page {i} " * 30}] for i, image in enumerate(images)]
    pl.DataFrame({"image": images, "pages": pages, "caption": TEXTS}).write_ipc("captions.arrow")
    pl.DataFrame({"messages": CHATS}).write_ipc("chats.arrow")
    pl.DataFrame({"text": TEXTS, "notes": [f"remark{i} " * 9 for i in ROWS]}).write_ipc("notes.arrow")

    parted = {"text": TEXTS, "year": [-1, -1, -1, 7, 7, None, None], "big": [2**40] * 7, "lang": [*"ééééé", None, None]}
    for codec in ["lz4", "zstd"]:
        pyarrow.dataset.write_dataset(
            pa.table(parted, metadata={b"raw": b"\xff"}),
            f"parted-{codec}",
            format="ipc",
            partitioning=["year", "big", "lang"],
            partitioning_flavor="hive",
            file_options=pyarrow.dataset.IpcFileFormat().make_write_options(compression=codec),
        )

    def split(name, rows):
        counts = {"train": 5, "test": 2}
        splits = datasets.SplitDict({k: datasets.SplitInfo(k, 999, n) for k, n in counts.items()})
        content = {"text": [TEXTS[i] for i in rows], "label": [i % 2 for i in rows]}
        made = datasets.Dataset.from_dict(content, info=datasets.DatasetInfo(splits=splits), split=name)
        return made.cast_column("label", datasets.ClassLabel(names=["no", "yes"]))

    both = datasets.DatasetDict(train=split("train", range(5)), test=split("test", [5, 6]))
    both.save_to_disk("dict", num_shards={"train": 5, "test": 1})
    datasets.DatasetDict(train=split("train", KEPT), test=split("test", [2, 5])).save_to_disk("leaked")
    turns = datasets.Features({"messages": datasets.List(datasets.Json())})
    datasets.Dataset.from_dict({"messages": CHATS}, features=turns).save_to_disk("dataset")
    datasets.load_from_disk("dataset").map(lambda row: {"cached": 1})
    shutil.make_archive("dataset", "zip", ".", "dataset")
    shutil.copytree("dataset", "cache", ignore=shutil.ignore_patterns("state.json"))


def with_pyarrow(path):
    with open(path, "rb") as file:
        opener = pa.ipc.open_file if file.read(6) == b"ARROW1" else pa.ipc.open_stream
    table = opener(path).read_all()
    table.validate(full=True)
    return table


def compare(name, path):
    if name == "dataset":
        before, after = datasets.load_from_disk(name), datasets.load_from_disk(path)
        assert after.to_list() == before.select(KEPT).to_list() and after.features == before.features
        assert after._fingerprint != before._fingerprint
    elif name == "dict":
        before, after = datasets.load_from_disk(name), datasets.load_from_disk(path)
        assert list(after) == ["train", "test"]
        for split, rows in {"train": [0, 1, 3, 4], "test": [1]}.items():
            assert after[split].to_list() == before[split].select(rows).to_list()
            assert after[split].features == before[split].features
            assert {k: v.num_examples for k, v in after[split].info.splits.items()} == {"train": 4, "test": 1}
    elif name == "leaked":
        assert datasets.load_from_disk(path).num_rows == {"train": 5, "test": 0}
    elif name == "widened":
        assert datasets.load_from_disk(path)[0] == {"messages": CHATS[0], "n": 3}
    elif name.startswith("parted"):
        keys = pyarrow.dataset.partitioning(pa.schema({"year": "int32", "big": "int64", "lang": "str"}), flavor="hive")
        before, after = (
            pyarrow.dataset.dataset(each, format="ipc", partitioning=keys).to_table()
            if os.path.isdir(each)
            else with_pyarrow(each)
            for each in (name, path)
        )
        assert after.schema.equals(before.schema, check_metadata=True)
        assert after.to_pylist() == before.take(KEPT).to_pylist()
    elif name.startswith("polars"):
        read = pl.read_ipc_stream if name.endswith("s") else pl.read_ipc
        assert read(path).equals(read(name)[KEPT]) and read(path).schema == read(name).schema
    elif name.startswith("pandas"):
        pd.testing.assert_frame_equal(pd.read_feather(path), pd.read_feather(name).iloc[KEPT].reset_index(drop=True))
    else:
        before, after = with_pyarrow(name), with_pyarrow(path)
        assert after.schema.equals(before.schema, check_metadata=True)
        assert after.num_rows == len(KEPT)
        for place, row in enumerate(KEPT):
            for column in before.column_names:
                assert after[column][place].equals(before[column][row]), (column, row)
    return name


if len(sys.argv) > 1:
    print(json.dumps([compare(*pair) for pair in json.loads(sys.argv[1])]))
else:
    write()
