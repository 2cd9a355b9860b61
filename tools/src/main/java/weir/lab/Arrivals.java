package weir.lab;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apiguardian.api.API;

/**
 * The frames of a flow as they reached its receiver, in order. Times are {@link Wait#epochNanos}.
 */
public record Arrivals(List<Arrival> frames) {
  /** One frame. Only UDP flows carry a send time and a sequence number, which starts at 0. */
  public record Arrival(long epochNanos, int lengthBytes, long sentNanos, long sequence) {}

  public Arrivals between(long fromNanos, long toNanos) {
    return new Arrivals(
        frames.stream()
            .filter(frame -> frame.epochNanos() >= fromNanos && frame.epochNanos() < toNanos)
            .toList());
  }

  public int count() {
    return frames.size();
  }

  public long bytes() {
    return frames.stream().mapToLong(Arrival::lengthBytes).sum();
  }

  /**
   * The rate from the first frame to the last. Unlike bytes over a fixed time, it is not out by a
   * frame at each end, which at low rates is more than any tolerance.
   */
  public double rateBps() {
    if (count() < 2) {
      return 0;
    }
    Arrival last = frames.get(count() - 1);
    return (bytes() - last.lengthBytes()) * 8e9 / (last.epochNanos() - frames.get(0).epochNanos());
  }

  /** The bytes that arrived in a time, over all of that time. */
  @API(status = INTERNAL)
  public double meanBps(long fromNanos, long toNanos) {
    return between(fromNanos, toNanos).bytes() * 8e9 / (toNanos - fromNanos);
  }

  /** The median rate of the last windows, which one stall of the machine does not move. */
  public double medianRateBps(Duration window, int windows) {
    long endNanos = frames.get(frames.size() - 1).epochNanos();
    double[] ratesBps = new double[windows];
    for (int i = 0; i < windows; i++) {
      long toNanos = endNanos - i * window.toNanos();
      Arrivals within = between(toNanos - window.toNanos(), toNanos);
      ratesBps[i] = within.count() < 2 ? 0 : within.rateBps();
    }
    Arrays.sort(ratesBps);
    return ratesBps[windows / 2];
  }

  /** The most bytes that arrived within any window of this length. */
  public long mostBytesIn(Duration window) {
    long mostBytes = 0;
    long bytes = 0;
    int first = 0;
    for (Arrival frame : frames) {
      bytes += frame.lengthBytes();
      while (frame.epochNanos() - frames.get(first).epochNanos() >= window.toNanos()) {
        bytes -= frames.get(first++).lengthBytes();
      }
      mostBytes = Math.max(mostBytes, bytes);
    }
    return mostBytes;
  }

  public Duration longestGap() {
    return Duration.ofNanos(
        IntStream.range(1, count())
            .mapToLong(i -> frames.get(i).epochNanos() - frames.get(i - 1).epochNanos())
            .max()
            .orElse(0));
  }

  /** The one-way delay that this fraction of a UDP flow's frames kept to: 0.5 for the median. */
  public Duration delay(double fraction) {
    if (frames.isEmpty()) {
      throw new IllegalStateException("no frame arrived");
    }
    long[] nanos =
        frames.stream()
            .mapToLong(frame -> frame.epochNanos() - frame.sentNanos())
            .sorted()
            .toArray();
    return Duration.ofNanos(nanos[Math.max(0, (int) Math.ceil(fraction * nanos.length) - 1)]);
  }

  /** Whether no frame of a UDP flow came twice, or after a later one. */
  public boolean isInOrder() {
    return IntStream.range(1, count())
        .allMatch(i -> frames.get(i).sequence() > frames.get(i - 1).sequence());
  }

  @Override
  public String toString() {
    return count() + " frames";
  }
}
