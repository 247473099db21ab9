"""twinsift's Spark driver. It has frames moved between stages, and knows nothing of what they hold.

    spark-submit driver.py SOCKET DEFAULTS

twinsift sends one request at a time over the socket. A message is two lengths, a JSON object and a payload.
Executors run no Python: a task is one of the Java classes beside this file, which are compiled here.
"""

import json
import os
import queue
import re
import socket
import struct
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

from pyspark import RDD, SparkConf, SparkContext
from pyspark.serializers import NoOpSerializer

MESSAGE = "<II"
FRAME_HEADER = 12
REPORT, SCAN = 1, 3


def temporary(name):
    """twinsift removes the socket's folder."""
    return os.path.join(os.path.dirname(sys.argv[1]), name)


def compile_java(jvm, name):
    """Returns the constructor of the class in NAME.java, and a jar for the executors."""
    compiler = jvm.org.codehaus.janino.SimpleCompiler()
    with open(os.path.join(os.path.dirname(__file__), f"{name}.java")) as source:
        compiler.cook(source.read())
    with zipfile.ZipFile(temporary(f"twinsift-{name}.jar"), "w") as jar:
        for inner, code in compiler.getBytecodes().items():
            jar.writestr(f"{inner}.class", bytes(code))
    return compiler.getClassLoader().loadClass(name).getConstructors()[0], jar.filename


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
        self.jvm = SparkContext._jvm
        # What every job needs is compiled while Spark starts.
        with ThreadPoolExecutor(1) as thread:
            self.compiled = {name: thread.submit(compile_java, self.jvm, name) for name in ("Frames", "NodeWorker")}
            self.context = SparkContext(conf=conf)
        self.on_disk = self.jvm.org.apache.spark.api.java.StorageLevels.DISK_ONLY
        self.constructors, self.outputs, self.scan = {}, {}, None

    def start(self, _, ship):
        for path in ship:
            self.context.addFile(path)
        yield json.dumps(dict(self.context.getConf().getAll())).encode()

    def cores(self, _):
        yield json.dumps(self.context.defaultParallelism).encode()

    def new(self, name, *arguments):
        """An instance of one of our Java classes."""
        if name not in self.constructors:
            self.constructors[name], jar = self.compiled[name].result() if name in self.compiled else compile_java(self.jvm, name)
            self.context._jsc.addJar(self.jvm.java.io.File(jar).toURI().toString())
        array = self.context._gateway.new_array(self.jvm.Object, len(arguments))
        for i, argument in enumerate(arguments):
            array[i] = argument
        return self.constructors[name].newInstance(array)

    def hadoop_files(self, folder=None):
        settings = self.jvm.org.apache.spark.util.SerializableConfiguration(self.context._jsc.hadoopConfiguration())
        return self.new("HadoopFiles", settings, folder)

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

    def pick(self, frames, *streams):
        """The frames of these streams, each under the partition that it is for."""
        return frames.flatMapToPair(self.new("Frames", sum(1 << stream for stream in streams)))

    def in_python(self, frames, stream):
        return RDD(self.pick(frames, stream).values(), self.context, NoOpSerializer())

    def input_of(self, inputs, ranges, partitions, scan):
        """A stage's frames: those that earlier stages sent, the stored scan, and the bytes of URIs."""
        sent = [self.pick(self.outputs[output], *streams) for output, streams in inputs]
        if sent:
            partitioner = self.jvm.org.apache.spark.HashPartitioner(partitions)
            frames = reduce(lambda one, other: one.union(other), sent).partitionBy(partitioner).values()
        else:
            frames = self.context._jsc.parallelize([], partitions)
        if scan == "restore":
            frames = frames.zipPartitions(self.pick(self.scan, SCAN).values(), self.new("Frames", 0))
        if any(ranges):
            ranges = self.context._jsc.parallelize([json.dumps(own) for own in ranges], partitions)
            frames = frames.zipPartitions(ranges, self.hadoop_files())
        return frames

    def stage(self, spec, name, output, inputs, ranges, partitions, node, release, scan=None):
        with open(temporary("spec"), "wb") as file:
            file.write(spec)
        worker = self.new("NodeWorker", self.context._jsc, node, name, file.name)
        frames = self.input_of(inputs, ranges, partitions, scan).mapPartitionsWithIndex(worker, False)
        self.outputs[output] = frames = frames.persist(self.on_disk)
        if scan == "store":
            # It outlasts the rest of this output, and stays in its partition.
            self.scan = frames = self.pick(frames, REPORT, SCAN).values().persist(self.on_disk)
        self.context.setJobDescription(name)
        yield from (frame[FRAME_HEADER:] for frame in self.in_python(frames, REPORT).collect())
        # Shuffle files and broadcasts stay, as Spark recomputes a lost partition from them.
        for done in release:
            self.outputs.pop(done).unpersist(False)

    def fetch(self, _, output, stream):
        """One partition at a time, in order."""
        yield from (frame[FRAME_HEADER:] for frame in self.in_python(self.outputs[output], stream).toLocalIterator())

    def save(self, _, output, stream, uri):
        self.pick(self.outputs[output], stream).values().foreachPartition(self.hadoop_files(uri))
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
