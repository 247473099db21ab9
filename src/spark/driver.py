"""twinsift's Spark driver. It moves blocks of bytes between stages, and knows nothing of what they hold.

    spark-submit driver.py SOCKET

twinsift sends one request at a time over the socket. A message is two lengths, a JSON object and a payload.
A stage pipes each partition through `node worker.cjs STAGE PARTITION`, as frames of (stream, partition, payload).
"""

import json
import os
import queue
import re
import socket
import struct
import subprocess
import sys
import tempfile
import threading

from pyspark import SparkContext, SparkFiles, StorageLevel
from pyspark.sql import SparkSession

MESSAGE, FRAME, FILE_BLOCK = "<II", "<III", "<Id"
SPEC, REPORT, FILE = 0, 1, 2
BLOCK_SIZE = 1 << 22


def pipe(node, stage, spec, partition, blocks):
    with tempfile.TemporaryFile() as errors:
        command = [node, SparkFiles.get("worker.cjs"), stage, str(partition)]
        try:
            worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors)
        except OSError as error:
            raise RuntimeError(f"twinsift-no-node: {node} on {socket.gethostname()}") from error
        try:
            try:
                # A worker reads all its input before it writes, so this cannot deadlock.
                with worker.stdin:
                    worker.stdin.write(struct.pack(FRAME, SPEC, partition, len(spec.value)) + spec.value)
                    for _, (stream, payload) in blocks:
                        worker.stdin.write(struct.pack(FRAME, stream, partition, len(payload)) + payload)
            except BrokenPipeError:
                pass
            # A worker that ends well says so with its report, last of all.
            stream = None
            while len(header := worker.stdout.read(struct.calcsize(FRAME))) == struct.calcsize(FRAME):
                stream, target, length = struct.unpack(FRAME, header)
                yield target, (stream, worker.stdout.read(length))
            if worker.wait() != 0 or stream != REPORT:
                errors.seek(0)
                said = " ".join(errors.read(2000).decode(errors="replace").split())
                raise RuntimeError(f"twinsift-worker: exit status {worker.returncode} in stage {stage}. {said}")
        finally:
            worker.kill()


def literally(uri):
    """Spark takes a URI for a list of globs."""
    return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", uri).replace(",", r"{\,}")


def cut(file, content):
    return ((file, at, content[at : at + BLOCK_SIZE]) for at in range(0, len(content), BLOCK_SIZE))


def join_lines(file, offset, rows):
    block = bytearray()
    for (line,) in rows:
        block += line + b"\n"
        if len(block) >= BLOCK_SIZE:
            yield file, offset, bytes(block)
            offset, block = offset + len(block), bytearray()
    yield file, offset, bytes(block)


def route(routes, block):
    file, offset, content = block
    for partition in {to for to, start, end in routes.get(str(file), []) if start < offset + len(content) and offset < end}:
        yield partition, (FILE, struct.pack(FILE_BLOCK, file, offset) + content)


class Driver:
    """Each request is a method, which yields the payloads of its answer."""

    def __init__(self):
        self.context = SparkContext()
        self.outputs, self.files = {}, []

    @property
    def sql(self):
        """Takes seconds to start, and only some URIs need it."""
        return SparkSession.builder.getOrCreate()

    def start(self, _, ship):
        for path in ship:
            self.context.addFile(path)
        yield b""

    def cores(self, _):
        yield json.dumps(self.context.defaultParallelism).encode()

    def list(self, _, uri):
        pattern = self.context._jvm.org.apache.hadoop.fs.Path(uri)
        system = pattern.getFileSystem(self.context._jsc.hadoopConfiguration())
        pending, files = list(system.globStatus(pattern) or []), []
        while pending:
            status = pending.pop()
            if status.isDirectory():
                pending += (child for child in system.listStatus(status.getPath()) if child.getPath().getName()[0] not in "._")
            else:
                files.append({"uri": status.getPath().toString(), "size": status.getLen()})
        yield json.dumps(files).encode()

    def load(self, _, file, uri, size, byLines):
        """Makes a file's bytes into blocks, and answers with its size as read."""
        if byLines:
            lines = self.sql.read.text(literally(uri), lineSep="\n").selectExpr("cast(value as binary)").rdd
            sizes = lines.mapPartitions(lambda rows: [sum(len(line) + 1 for (line,) in rows)]).collect()
            blocks, size = lines.mapPartitionsWithIndex(lambda index, rows: join_lines(file, sum(sizes[:index]), rows)), sum(sizes)
        else:
            blocks = self.context.binaryFiles(literally(uri)).flatMap(lambda named: cut(file, named[1]))
        self.files.append(blocks.persist(StorageLevel.DISK_ONLY))
        yield json.dumps(size).encode()

    def stream(self, output, stream):
        return self.outputs[output].filter(lambda block: block[1][0] == stream)

    def stage(self, spec, name, output, inputs, routes, partitions, node):
        sources = [self.stream(*source) for source in inputs]
        if routes:
            sources.append(self.context.union(self.files).flatMap(lambda block: route(routes, block)))
        blocks = self.context.union(sources).partitionBy(partitions, int) if sources else self.context.parallelize([], partitions)
        spec = self.context.broadcast(spec)
        self.context.setJobDescription(name)
        piped = blocks.mapPartitionsWithIndex(lambda partition, own: pipe(node, name, spec, partition, own))
        self.outputs[output] = piped.persist(StorageLevel.DISK_ONLY)
        yield from self.stream(output, REPORT).map(lambda block: block[1][1]).collect()

    def fetch(self, _, output, stream):
        """One partition at a time, in order."""
        yield from self.stream(output, stream).map(lambda block: block[1][1]).toLocalIterator()

    def save(self, _, output, stream, uri):
        """Spark ends each row with a line break, so a block leaves its last one out."""
        rows = self.stream(output, stream).map(lambda block: (bytearray(block[1][1].removesuffix(b"\n")),))
        self.sql.createDataFrame(rows, "value binary").selectExpr("cast(value as string)").write.text(uri)
        yield b""


def listen(connection, requests, driver):
    with connection.makefile("rb") as incoming:
        while header := incoming.read(struct.calcsize(MESSAGE)):
            head, payload = (incoming.read(length) for length in struct.unpack(MESSAGE, header))
            requests.put((json.loads(head), payload))
    # twinsift is done or gone, and a job that is still running is of no use.
    driver.context.stop()
    os._exit(0)


def main():
    driver, requests = Driver(), queue.Queue()
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(sys.argv[1])
    threading.Thread(target=listen, args=(connection, requests, driver)).start()

    def send(head, payload=b""):
        head = json.dumps(head).encode()
        connection.sendall(struct.pack(MESSAGE, len(head), len(payload)) + head + payload)

    while True:
        request, payload = requests.get()
        try:
            for part in getattr(driver, request.pop("method"))(payload, **request):
                send({}, part)
            send({"done": True})
        except Exception as error:
            print(error, file=sys.stderr)
            send({"error": str(error)[:100_000]})


if __name__ == "__main__":
    main()
