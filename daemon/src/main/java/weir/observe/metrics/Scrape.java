package weir.observe.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import weir.observe.http.Body;

/** One answer to {@code /metrics}, written a piece at a time straight from the counters. */
public final class Scrape implements Body {
  public static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

  private static final int PIECE_CHARS = 60_000;

  private final StringBuilder text;
  private final SampleWriter samples;
  private final Queue<MetricFamily> families;
  private int nextItem;

  /** The opening is already in the text format. */
  Scrape(String opening, List<MetricFamily> families) {
    text = new StringBuilder(opening);
    samples = new SampleWriter(text);
    this.families = new ArrayDeque<>(families);
    this.families.removeIf(family -> family.items() == 0);
  }

  @Override
  public boolean writeNext(ByteBuf out) {
    while (!families.isEmpty() && text.length() < PIECE_CHARS) {
      MetricFamily family = families.element();
      if (nextItem == 0) {
        samples.begin(family);
      }
      family.samples().write(nextItem++, samples);
      if (nextItem == family.items()) {
        families.remove();
        nextItem = 0;
      }
    }
    out.writeCharSequence(text, UTF_8);
    text.setLength(0);
    return !families.isEmpty();
  }
}
