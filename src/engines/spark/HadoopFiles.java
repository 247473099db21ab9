// Lets a task read ranges of Hadoop's files and write part files. It is compiled as NodeWorker.java is.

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
  static final int HEADER = 12;
  static final int FILE = 2;

  final SerializableConfiguration settings;
  final String folder;

  public HadoopFiles(SerializableConfiguration settings, String folder) {
    this.settings = settings;
    this.folder = folder;
  }

  /** A partition's frames, and then those of its ranges, which are one JSON list of `UriRange`. */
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

    /** A frame's payload starts with its file's index and its offset there, as worker.ts reads them. */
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
      ByteBuffer block = ByteBuffer.allocate(HEADER + 12 + length).order(ByteOrder.LITTLE_ENDIAN);
      block.putInt(FILE).putInt(0).putInt(12 + length);
      block.putInt(range.get("file").asInt()).putDouble((double) (range.get("base").asLong() + at));
      input.readFully(block.array(), block.position(), length);
      if ((at += length) == end) input.close();
      return block.array();
    }
  }

  /** Writes a partition's part files. A payload is two bytes of length, its part's path, and bytes; none ends the part. */
  public void call(Object partition) throws IOException {
    FileSystem system = new Path(folder).getFileSystem(settings.value());
    Path hidden = new Path(folder, "." + UUID.randomUUID() + ".tmp");
    OutputStream output = null;
    for (Iterator blocks = (Iterator) partition; blocks.hasNext(); ) {
      byte[] block = (byte[]) blocks.next();
      int nameLength = ByteBuffer.wrap(block).getShort(HEADER) & 0xffff;
      int start = HEADER + 2 + nameLength;
      if (output == null) output = system.create(hidden);
      output.write(block, start, block.length - start);
      if (block.length > start) continue;
      output.close();
      output = null;
      Path part = new Path(folder + "/" + new String(block, HEADER + 2, nameLength, "UTF-8"));
      system.mkdirs(part.getParent());
      // Another attempt of this task may have been first.
      if (!system.exists(part) && !system.rename(hidden, part) && !system.exists(part))
        throw new IOException("cannot write " + part);
      system.delete(hidden, false);
    }
  }
}
