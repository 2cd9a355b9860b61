package weir.store;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import weir.store.UsagePage.Sample;

/**
 * One member's five-minute samples over a run of slots, and their 95th percentile. The parts'
 * samples are added slot by slot, since their percentiles do not add.
 *
 * <p>A part's samples are stored as one blob, which only grows: for each slot with traffic, its
 * index and its bytes down and up, as three LEB128 numbers. The index counts from the UTC midnight
 * of the part's date, modulo 1,024, because a local day may begin before that.
 */
public final class Samples {
  static final int SLOT_SECONDS = 300;
  static final int SLOTS_PER_DAY = 288;

  private static final int DISCARDED_PERCENT = 5;
  private static final int INDEXES = 1_024;

  private long[] downBytes = {};
  private long[] upBytes = {};
  private long firstSlot;

  /** One part's samples, from a day before its date. */
  private final long[] partDownBytes = new long[3 * SLOTS_PER_DAY];

  private final long[] partUpBytes = new long[partDownBytes.length];

  /** Counts five minutes from 1970. Every time zone's midnight starts a slot. */
  public static long slot(Instant time) {
    return Math.floorDiv(time.getEpochSecond(), SLOT_SECONDS);
  }

  static byte[] encode(long day, Sample sample) {
    var out = new ByteArrayOutputStream();
    long index = Math.floorMod(sample.slot() - day * SLOTS_PER_DAY, INDEXES);
    for (long number : new long[] {index, sample.downBytes(), sample.upBytes()}) {
      for (; number >= 0x80; number >>>= 7) {
        out.write((int) (number | 0x80));
      }
      out.write((int) number);
    }
    return out.toByteArray();
  }

  /** Of a blob's first sample. */
  static long firstSlot(long day, byte[] blob) {
    return (day - 1) * SLOTS_PER_DAY + place(new Numbers(blob).next());
  }

  /** Begins another member, in the same arrays if they fit. */
  void reset(long newFirstSlot, long endSlot) {
    firstSlot = newFirstSlot;
    int slots = Math.toIntExact(endSlot - firstSlot);
    downBytes = downBytes.length == slots ? downBytes : new long[slots];
    upBytes = upBytes.length == slots ? upBytes : new long[slots];
    Arrays.fill(downBytes, 0);
    Arrays.fill(upBytes, 0);
  }

  void addPart(long day, byte @Nullable [] blob, @Nullable Sample last) {
    long partSlot = (day - 1) * SLOTS_PER_DAY;
    for (var in = new Numbers(blob == null ? new byte[0] : blob); in.hasNext(); ) {
      note(place(in.next()), in.next(), in.next());
    }
    if (last != null) {
      note(last.slot() - partSlot, last.downBytes(), last.upBytes());
    }
    long offset = partSlot - firstSlot;
    long end = Math.min(downBytes.length, offset + partDownBytes.length);
    for (long index = Math.max(0, offset); index < end; index++) {
      downBytes[(int) index] += partDownBytes[(int) (index - offset)];
      upBytes[(int) index] += partUpBytes[(int) (index - offset)];
    }
    Arrays.fill(partDownBytes, 0);
    Arrays.fill(partUpBytes, 0);
  }

  long p95DownBps() {
    return p95Bps(downBytes);
  }

  long p95UpBps() {
    return p95Bps(upBytes);
  }

  private static long place(long index) {
    return (index + SLOTS_PER_DAY) & (INDEXES - 1);
  }

  /** A slot comes twice if the clock was set back. Its sum would be a rate that never was. */
  private void note(long place, long down, long up) {
    if (place >= 0 && place < partDownBytes.length) {
      partDownBytes[(int) place] = Math.max(partDownBytes[(int) place], down);
      partUpBytes[(int) place] = Math.max(partUpBytes[(int) place], up);
    }
  }

  /** The highest that remains when the top 5 % are discarded, with no interpolation. */
  private static long p95Bps(long[] bytes) {
    // A heap of the highest, least first. Most samples are passed over with one comparison.
    long[] highest = new long[1 + bytes.length * DISCARDED_PERCENT / 100];
    for (long sample : bytes) {
      if (sample > highest[0]) {
        replaceLeast(highest, sample);
      }
    }
    return 8 * highest[0] / SLOT_SECONDS;
  }

  private static void replaceLeast(long[] heap, long value) {
    int hole = 0;
    for (int child = 1; child < heap.length; child = 2 * hole + 1) {
      child += child + 1 < heap.length && heap[child + 1] < heap[child] ? 1 : 0;
      if (heap[child] >= value) {
        break;
      }
      heap[hole] = heap[child];
      hole = child;
    }
    heap[hole] = value;
  }

  /** Reads LEB128 a word at a time, since a month's report has millions of such numbers. */
  private static final class Numbers {
    private final ByteBuffer bytes;
    private int position;

    Numbers(byte[] blob) {
      bytes = ByteBuffer.wrap(blob).order(LITTLE_ENDIAN);
    }

    boolean hasNext() {
      return position < bytes.limit();
    }

    /** Of up to 56 bits. */
    long next() {
      long word = position + Long.BYTES <= bytes.limit() ? bytes.getLong(position) : tail();
      long lastBytes = ~word & 0x8080_8080_8080_8080L;
      position += (Long.numberOfTrailingZeros(lastBytes) + 1) >>> 3;
      word &= (lastBytes ^ (lastBytes - 1)) & 0x7f7f_7f7f_7f7f_7f7fL;
      word = (word & 0x007f_007f_007f_007fL) | (word & 0x7f00_7f00_7f00_7f00L) >>> 1;
      word = (word & 0x0000_3fff_0000_3fffL) | (word & 0x3fff_0000_3fff_0000L) >>> 2;
      return (word & 0x0fff_ffffL) | (word & 0x0fff_ffff_0000_0000L) >>> 4;
    }

    /** The last bytes, and zeros after them. */
    private long tail() {
      long word = 0;
      for (int i = bytes.limit() - 1; i >= position; i--) {
        word = word << 8 | (bytes.get(i) & 0xff);
      }
      return word;
    }
  }
}
