package weir.store;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;

/**
 * One member's five-minute samples over a run of slots, and their 95th percentile.
 *
 * <p>A day's samples are stored as one blob, which only grows: for each slot with traffic, its
 * index in the UTC day and its bytes down and up, as three LEB128 numbers.
 */
public final class Samples {
  static final int SLOT_SECONDS = 300;
  static final int SLOTS_PER_DAY = 288;

  private static final int DISCARDED_PERCENT = 5;

  private final long firstSlot;
  private final long[] downBytes;
  private final long[] upBytes;

  Samples(long firstSlot, long endSlot) {
    this.firstSlot = firstSlot;
    downBytes = new long[Math.toIntExact(endSlot - firstSlot)];
    upBytes = new long[downBytes.length];
  }

  /** Counts five minutes from 1970. Every time zone's midnight starts a slot. */
  public static long slot(Instant time) {
    return Math.floorDiv(time.getEpochSecond(), SLOT_SECONDS);
  }

  static byte[] encode(long slot, long downBytes, long upBytes) {
    var out = new ByteArrayOutputStream();
    for (long number : new long[] {slot % SLOTS_PER_DAY, downBytes, upBytes}) {
      for (; number >= 0x80; number >>>= 7) {
        out.write((int) (number | 0x80));
      }
      out.write((int) number);
    }
    return out.toByteArray();
  }

  void add(long utcDay, byte[] blob) {
    ByteBuffer in = ByteBuffer.wrap(blob);
    while (in.hasRemaining()) {
      add(utcDay * SLOTS_PER_DAY + number(in), number(in), number(in));
    }
  }

  /** A slot comes twice if the clock was set back. Its sum would be a rate that never was. */
  void add(long slot, long down, long up) {
    long index = slot - firstSlot;
    if (index >= 0 && index < downBytes.length) {
      downBytes[(int) index] = Math.max(downBytes[(int) index], down);
      upBytes[(int) index] = Math.max(upBytes[(int) index], up);
    }
  }

  long p95DownBps() {
    return p95Bps(downBytes);
  }

  long p95UpBps() {
    return p95Bps(upBytes);
  }

  /** The highest that remains when the top 5 % are discarded, with no interpolation. */
  private static long p95Bps(long[] bytes) {
    Arrays.sort(bytes);
    return 8 * bytes[bytes.length - 1 - bytes.length * DISCARDED_PERCENT / 100] / SLOT_SECONDS;
  }

  private static long number(ByteBuffer in) {
    long number = 0;
    for (int shift = 0; in.hasRemaining(); shift += 7) {
      byte next = in.get();
      number |= (next & 0x7fL) << shift;
      if (next >= 0) {
        break;
      }
    }
    return number;
  }
}
