// Lets a task read ranges of Hadoop's files and write part files, which Python on an executor cannot.
// driver.py compiles this with Janino, which every Spark has. Janino knows neither lambdas nor generics.

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Iterator;
import java.util.UUID;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.api.java.function.FlatMapFunction2;
import org.apache.spark.api.java.function.VoidFunction;
import org.apache.spark.util.SerializableConfiguration;

public class HadoopFiles implements FlatMapFunction2, VoidFunction {
  static final int BLOCK_SIZE = 1 << 22;
  /** Python's pickle of `[(0, (FILE, bytes))]`, around the bytes and their length. */
  static final byte[] PICKLE_START = {']', '(', 'K', 0, 'K', 2, 'B'};
  static final byte[] PICKLE_END = {(byte) 0x86, (byte) 0x86, 'e', '.'};

  final SerializableConfiguration settings;
  final String folder;

  public HadoopFiles(SerializableConfiguration settings, String folder) {
    this.settings = settings;
    this.folder = folder;
  }

  /** A partition's shuffled blocks, and then the blocks of its ranges, which are one JSON list of `UriRange`. */
  public Iterator call(Object shuffled, Object ranges) throws IOException {
    JsonNode list = new ObjectMapper().readTree((String) ((Iterator) ranges).next());
    return new Blocks((Iterator) shuffled, list.elements(), settings);
  }

  static class Blocks implements Iterator {
    final Iterator shuffled;
    final Iterator ranges;
    final SerializableConfiguration settings;
    JsonNode range;
    FSDataInputStream input;
    long at;
    long end;

    Blocks(Iterator shuffled, Iterator ranges, SerializableConfiguration settings) {
      this.shuffled = shuffled;
      this.ranges = ranges;
      this.settings = settings;
    }

    public boolean hasNext() {
      return shuffled.hasNext() || at < end || ranges.hasNext();
    }

    public Object next() {
      try {
        return shuffled.hasNext() ? shuffled.next() : (Object) read();
      } catch (IOException error) {
        throw new UncheckedIOException(error);
      }
    }

    /** A block starts with its file's index and its offset there, as worker.ts reads them. */
    byte[] read() throws IOException {
      if (at == end) {
        range = (JsonNode) ranges.next();
        Path path = new Path(range.get("uri").asText());
        FileSystem system = path.getFileSystem(settings.value());
        if (system.getFileStatus(path).getLen() != range.get("size").asLong())
          throw new IOException(path + " changed while it was being read");
        input = system.open(path);
        input.seek(at = range.get("start").asLong());
        end = range.get("end").asLong();
      }
      int length = (int) Math.min(end - at, (long) BLOCK_SIZE);
      ByteBuffer block = ByteBuffer.allocate(PICKLE_START.length + 16 + length + PICKLE_END.length);
      block.order(ByteOrder.LITTLE_ENDIAN).put(PICKLE_START).putInt(12 + length);
      block.putInt(range.get("file").asInt()).putDouble((double) (range.get("base").asLong() + at));
      input.readFully(block.array(), block.position(), length);
      System.arraycopy(PICKLE_END, 0, block.array(), block.position() + length, PICKLE_END.length);
      if ((at += length) == end) input.close();
      return block.array();
    }
  }

  /** Writes a partition's part files. A block is two bytes of length, its part's path, and bytes; none ends the part. */
  public void call(Object partition) throws IOException {
    FileSystem system = new Path(folder).getFileSystem(settings.value());
    Path hidden = new Path(folder, "." + UUID.randomUUID() + ".tmp");
    OutputStream output = null;
    for (Iterator blocks = (Iterator) partition; blocks.hasNext(); ) {
      byte[] block = (byte[]) blocks.next();
      int start = 2 + (ByteBuffer.wrap(block).getShort() & 0xffff);
      if (output == null) output = system.create(hidden);
      output.write(block, start, block.length - start);
      if (block.length > start) continue;
      output.close();
      output = null;
      Path part = new Path(folder + "/" + new String(block, 2, start - 2, "UTF-8"));
      system.mkdirs(part.getParent());
      // Another attempt of this task may have been first.
      if (!system.exists(part) && !system.rename(hidden, part) && !system.exists(part))
        throw new IOException("cannot write " + part);
      system.delete(hidden, false);
    }
  }
}
