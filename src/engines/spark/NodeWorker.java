// Pipes a partition's frames through `node worker.cjs STAGE PARTITION`. wire.ts says what a frame is.
// driver.py compiles this with Janino, which every Spark has. Janino knows neither lambdas nor generics,
// and fails on some of Spark's inner classes, so this keeps to the public ones.

import java.io.DataInputStream;
import java.io.EOFException;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.attribute.FileAttribute;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Map;
import org.apache.spark.SparkFiles;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.Function2;
import org.apache.spark.broadcast.Broadcast;

public class NodeWorker implements Function2 {
  static final int HEADER = 12;
  static final int SPEC = 0;
  static final int REPORT = 1;
  static final String NO_GUARD_PAGES = "--disable-wasm-trap-handler";

  final String node;
  final String stage;
  final Broadcast spec;

  /** The spec comes in a file, as Python could pass its bytes only as text. */
  public NodeWorker(JavaSparkContext context, String node, String stage, String specPath) throws IOException {
    this.node = node;
    this.stage = stage;
    this.spec = context.broadcast(Files.readAllBytes(new File(specPath).toPath()));
  }

  public Object call(Object partition, Object frames) throws Exception {
    File log = Files.createTempFile("twinsift-", ".log", new FileAttribute[0]).toFile();
    InputStream errors = new FileInputStream(log);
    Process worker;
    try {
      worker = start(partition.toString(), log);
    } finally {
      log.delete();
    }
    new Guard(worker, errors).start();

    // A worker reads all its input before it writes, so this cannot deadlock.
    byte[] shared = (byte[]) spec.value();
    boolean isListening = write(worker, header(SPEC, shared.length)) && write(worker, shared);
    for (Iterator input = (Iterator) frames; isListening && input.hasNext(); )
      isListening = write(worker, (byte[]) input.next());
    write(worker, header(REPORT, 0));
    return new Output(worker, stage, errors);
  }

  Process start(String partition, File log) throws Exception {
    ProcessBuilder builder = new ProcessBuilder(new String[] {node, SparkFiles.get("worker.cjs"), stage, partition});
    Map environment = builder.environment();
    // A worker opens no connection, and Node would load these first of all.
    environment.remove("NODE_EXTRA_CA_CERTS");
    try {
      if (lacksAddressSpace() && new ProcessBuilder(new String[] {node, NO_GUARD_PAGES, "--version"}).start().waitFor() == 0)
        environment.put("NODE_OPTIONS", environment.getOrDefault("NODE_OPTIONS", "") + " " + NO_GUARD_PAGES);
      return builder.redirectError(log).start();
    } catch (IOException error) {
      throw new IllegalStateException("twinsift-no-node: " + node, error);
    }
  }

  /** WebAssembly's guard pages take 10 GB of address space, which a limit denies and YARN counts as memory. */
  static boolean lacksAddressSpace() throws IOException {
    File limits = new File("/proc/self/limits");
    return System.getenv("CONTAINER_ID") != null
        || limits.canRead() && new String(Files.readAllBytes(limits.toPath())).matches("(?s).*Max address space +\\d.*");
  }

  static byte[] header(int stream, int length) {
    return ByteBuffer.allocate(HEADER).order(ByteOrder.LITTLE_ENDIAN).putInt(stream).putInt(0).putInt(length).array();
  }

  /** False if the worker has gone. `Output` then says why. */
  static boolean write(Process worker, byte[] bytes) {
    try {
      worker.getOutputStream().write(bytes);
      worker.getOutputStream().flush();
      return true;
    } catch (IOException error) {
      return false;
    }
  }

  /** The frames that a worker emits. One that ends well says so with its report, last of all. */
  static class Output implements Iterator {
    final Process worker;
    final String stage;
    final InputStream errors;
    boolean hasReported;

    Output(Process worker, String stage, InputStream errors) {
      this.worker = worker;
      this.stage = stage;
      this.errors = errors;
    }

    public boolean hasNext() {
      return !hasReported;
    }

    public Object next() {
      try {
        byte[] frame = read();
        if (frame == null || hasReported && worker.waitFor() != 0) throw failure();
        return frame;
      } catch (IOException error) {
        throw new IllegalStateException(error);
      } catch (InterruptedException error) {
        throw new IllegalStateException(error);
      }
    }

    /** Null if the output breaks off. */
    byte[] read() throws IOException {
      DataInputStream input = new DataInputStream(worker.getInputStream());
      ByteBuffer header = ByteBuffer.allocate(HEADER).order(ByteOrder.LITTLE_ENDIAN);
      try {
        input.readFully(header.array());
        byte[] frame = Arrays.copyOf(header.array(), HEADER + header.getInt(8));
        input.readFully(frame, HEADER, frame.length - HEADER);
        hasReported = header.getInt(0) == REPORT;
        return frame;
      } catch (EOFException error) {
        return null;
      }
    }

    IllegalStateException failure() throws IOException, InterruptedException {
      int status = worker.waitFor();
      byte[] said = new byte[8000];
      String words = new String(said, 0, Math.max(errors.read(said), 0), "UTF-8").replace('\n', ' ');
      return new IllegalStateException("twinsift-worker: exit status " + status + " in stage " + stage + ". " + words);
    }
  }

  /** Ends a worker with its task or its JVM. The task's own thread cannot, as nothing wakes it from a pipe. */
  static class Guard extends Thread {
    final TaskContext task = TaskContext.get();
    final Process worker;
    final InputStream errors;

    Guard(Process worker, InputStream errors) {
      this.worker = worker;
      this.errors = errors;
      setDaemon(true);
    }

    public void run() {
      Thread atExit = new Killer(worker);
      try {
        Runtime.getRuntime().addShutdownHook(atExit);
        while (!task.isCompleted() && !task.isInterrupted()) Thread.sleep(100);
        Runtime.getRuntime().removeShutdownHook(atExit);
        errors.close();
      } catch (Exception error) {
        // The JVM is on its way out.
      }
      worker.destroyForcibly();
    }
  }

  static class Killer extends Thread {
    final Process worker;

    Killer(Process worker) {
      this.worker = worker;
    }

    public void run() {
      worker.destroyForcibly();
    }
  }
}
