// Picks frames by their stream, and puts a partition's frames together. It is compiled as NodeWorker.java is.

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Collections;
import java.util.Iterator;
import org.apache.spark.api.java.function.FlatMapFunction2;
import org.apache.spark.api.java.function.PairFlatMapFunction;
import scala.Tuple2;

public class Frames implements PairFlatMapFunction, FlatMapFunction2 {
  /** A bit for each stream to pick. */
  final int streams;

  public Frames(int streams) {
    this.streams = streams;
  }

  /** The frame under the number of the partition that it is for, if it is picked. */
  public Iterator call(Object frame) {
    ByteBuffer header = ByteBuffer.wrap((byte[]) frame).order(ByteOrder.LITTLE_ENDIAN);
    if ((streams >> header.getInt(0) & 1) == 0) return Collections.emptyIterator();
    return Collections.singleton(new Tuple2(Integer.valueOf(header.getInt(4)), frame)).iterator();
  }

  /** The frames of one partition, and then those of another. */
  public Iterator call(Object first, Object second) {
    return new Chain((Iterator) first, (Iterator) second);
  }

  static class Chain implements Iterator {
    final Iterator first;
    final Iterator second;

    Chain(Iterator first, Iterator second) {
      this.first = first;
      this.second = second;
    }

    public boolean hasNext() {
      return first.hasNext() || second.hasNext();
    }

    public Object next() {
      return first.hasNext() ? first.next() : second.next();
    }
  }
}
