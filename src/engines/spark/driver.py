"""twinsift's Spark driver. It moves blocks of bytes between stages, and knows nothing of what they hold.

    spark-submit driver.py SOCKET DEFAULTS

twinsift sends one request at a time over the socket. A message is two lengths, a JSON object and a payload.
A stage pipes each partition through `node worker.cjs STAGE PARTITION`, as frames of (stream, partition, payload).
"""

import json
import os
import queue
import re
import resource
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import zipfile
from functools import cached_property

from pyspark import RDD, SparkConf, SparkContext, SparkFiles, StorageLevel

MESSAGE, FRAME = "<II", "<III"
SPEC, REPORT = 0, 1
NO_GUARD_PAGES = "--disable-wasm-trap-handler"


def environment(node):
    """WebAssembly's guard pages take 10 GB of address space, which a limit denies and YARN counts as memory."""
    is_limited = resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY or "CONTAINER_ID" in os.environ
    if is_limited and subprocess.run([node, NO_GUARD_PAGES, "--version"], capture_output=True).returncode == 0:
        return {**os.environ, "NODE_OPTIONS": f"{os.environ.get('NODE_OPTIONS', '')} {NO_GUARD_PAGES}"}
    return None


def pipe(node, stage, spec, partition, blocks):
    with tempfile.TemporaryFile() as errors:
        command = [node, SparkFiles.get("worker.cjs"), stage, str(partition)]
        try:
            worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, env=environment(node))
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
                said = errors.read(8000).decode(errors="replace").replace("\n", " ")
                raise RuntimeError(f"twinsift-worker: exit status {worker.returncode} in stage {stage}. {said}")
        finally:
            worker.kill()


def is_hidden(status):
    """twinsift judges the other names that start with an underscore."""
    return re.match(r"\.|_temporary$", status.getPath().getName())


class Driver:
    """Each request is a method, which yields the payloads of its answer."""

    def __init__(self, defaults):
        # Only now are the user's settings known, which win.
        SparkContext._ensure_initialized()
        conf = SparkConf()
        if re.match(r"local|spark://(127\.0\.0\.1|localhost):", conf.get("spark.master")):
            defaults.update({f"spark.driver.{name}": "127.0.0.1" for name in ("host", "bindAddress")})
        if conf.get("spark.app.name") == os.path.basename(__file__):
            conf.setAppName("twinsift")
        for key, value in defaults.items():
            conf.setIfMissing(key, value)
        self.context = SparkContext(conf=conf)
        self.jvm, self.outputs = self.context._jvm, {}

    def start(self, _, ship):
        for path in ship:
            self.context.addFile(path)
        yield json.dumps(dict(self.context.getConf().getAll())).encode()

    def cores(self, _):
        yield json.dumps(self.context.defaultParallelism).encode()

    @cached_property
    def hadoop_class(self):
        """Compiles HadoopFiles.java, and sends it to the executors."""
        compiler = self.jvm.org.codehaus.janino.SimpleCompiler()
        with open(os.path.join(os.path.dirname(__file__), "HadoopFiles.java")) as source:
            compiler.cook(source.read())
        with zipfile.ZipFile(os.path.join(os.path.dirname(sys.argv[1]), "twinsift.jar"), "w") as jar:
            for name, code in compiler.getBytecodes().items():
                jar.writestr(f"{name}.class", bytes(code))
        self.context._jsc.addJar(self.jvm.java.io.File(jar.filename).toURI().toString())
        return compiler.getClassLoader().loadClass("HadoopFiles")

    def hadoop_files(self, folder=None):
        arguments = self.context._gateway.new_array(self.jvm.Object, 2)
        arguments[0] = self.jvm.org.apache.spark.util.SerializableConfiguration(self.context._jsc.hadoopConfiguration())
        arguments[1] = folder
        return self.hadoop_class.getConstructors()[0].newInstance(arguments)

    def locate(self, uri):
        path = self.jvm.org.apache.hadoop.fs.Path(uri)
        return path.getFileSystem(self.context._jsc.hadoopConfiguration()), path

    def list(self, _, uri):
        """The files that a name or a glob stands for."""
        system, path = self.locate(uri)
        named = system.makeQualified(path)
        pending = [status for status in system.globStatus(path) or [] if not is_hidden(status) or status.getPath().equals(named)]
        files = []
        while pending:
            status = pending.pop()
            if status.isDirectory():
                pending += (child for child in system.listStatus(status.getPath()) if not is_hidden(child))
            else:
                files.append({"uri": status.getPath().toString(), "size": status.getLen()})
        yield json.dumps(files).encode()

    def sizes(self, _, uri):
        """What a folder holds, by name, or a file itself."""
        system, path = self.locate(uri)
        statuses = system.listStatus(path) if system.exists(path) else []
        yield json.dumps({status.getPath().getName(): status.getLen() for status in statuses}).encode()

    def touch(self, _, uri):
        system, path = self.locate(uri)
        system.create(path).close()
        yield b""

    def stream(self, output, stream):
        return self.outputs[output].filter(lambda block: block[1][0] == stream)

    def stage(self, spec, name, output, inputs, ranges, partitions, node, release):
        sources = [self.stream(*source) for source in inputs]
        blocks = self.context.union(sources).partitionBy(partitions, int) if sources else self.context.parallelize([], partitions)
        if any(ranges):
            ranges = self.context._jsc.parallelize([json.dumps(own) for own in ranges], partitions)
            blocks = RDD(blocks._jrdd.zipPartitions(ranges, self.hadoop_files()), self.context, blocks._jrdd_deserializer)
        spec = self.context.broadcast(spec)
        self.context.setJobDescription(name)
        piped = blocks.mapPartitionsWithIndex(lambda partition, own: pipe(node, name, spec, partition, own))
        self.outputs[output] = piped.persist(StorageLevel.DISK_ONLY)
        yield from self.stream(output, REPORT).map(lambda block: block[1][1]).collect()
        # Shuffle files and broadcasts stay, as Spark recomputes a lost partition from them.
        for done in release:
            self.outputs.pop(done).unpersist()

    def fetch(self, _, output, stream):
        """One partition at a time, in order."""
        yield from self.stream(output, stream).map(lambda block: block[1][1]).toLocalIterator()

    def save(self, _, output, stream, uri):
        blocks = self.stream(output, stream).map(lambda block: block[1][1])
        blocks._bypass_serializer = True
        blocks._jrdd.foreachPartition(self.hadoop_files(uri))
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
    driver, requests = Driver(json.loads(sys.argv[2])), queue.Queue()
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
