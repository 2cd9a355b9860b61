package weir.config.keys;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import weir.config.CodeNames;
import weir.config.Keywords;
import weir.config.Section;
import weir.config.Values;
import weir.policy.BadInputException;
import weir.policy.Treatment;
import weir.policy.Treatment.DelayBound;
import weir.policy.Treatment.Mk;
import weir.policy.Treatment.Police;
import weir.policy.Treatment.Queue;
import weir.policy.Treatment.QueueKind;
import weir.policy.Treatment.Tiers;
import weir.policy.Wording;

/** The keys for what happens to a session's frames: queue, police, delay-bound and mk. */
final class TreatmentKeys {
  private static final int MAX_WINDOW_FRAMES = 64;
  private static final Duration MICROSECOND = Duration.ofNanos(1_000);
  private static final Duration LONGEST_DEADLINE = Duration.ofSeconds(60);
  private static final Function<String, Duration> DELAY =
      Values.duration(MICROSECOND, Duration.ofHours(1));
  private static final Function<String, Long> BYTES = Values.size(64, 256L << 20);

  private TreatmentKeys() {}

  static Treatment read(Section session) {
    Queue queue =
        session.isObject("queue")
            ? session.object("queue", TreatmentKeys::queue, Queue.DEFAULT)
            : new Queue(session.get("queue", TreatmentKeys::kind), Duration.ZERO, 0);
    var treatment =
        new Treatment(
            queue,
            session.object("police", TreatmentKeys::police),
            delayBound(session),
            session.object("mk", TreatmentKeys::mk));
    return treatment.equals(Treatment.DEFAULT) ? Treatment.DEFAULT : treatment;
  }

  private static Queue queue(Section queue) {
    QueueKind kind = queue.get("type", TreatmentKeys::kind);
    if (kind == QueueKind.FIFO && queue.has("rtt")) {
      queue.refuse("rtt", "a fifo has no CoDel to set; remove rtt, or use fq-codel");
    }
    return queue
        .get("limit", text -> limited(kind, text), new Queue(kind, Duration.ZERO, 0))
        .withTiers(queue.get("tiers", text -> Keywords.parse(Tiers.class, text), Tiers.NONE))
        .withRtt(queue.get("rtt", TreatmentKeys::rtt, Duration.ZERO));
  }

  /** A time, or one of CAKE's words for one. */
  private static Duration rtt(String text) {
    return switch (Keywords.normal(text)) {
      case "datacentre" -> Duration.ofNanos(100_000);
      case "lan" -> Duration.ofMillis(1);
      case "metro" -> Duration.ofMillis(10);
      case "regional" -> Duration.ofMillis(30);
      case "internet" -> Duration.ofMillis(100);
      case "oceanic" -> Duration.ofMillis(300);
      case "satellite" -> Duration.ofSeconds(1);
      case "interplanetary" -> Duration.ofHours(1);
      default -> DELAY.apply(text);
    };
  }

  private static QueueKind kind(String text) {
    return Keywords.parse(QueueKind.class, text);
  }

  /** A bare number would be packets to tc, and "m" either minutes or megabytes. */
  private static Queue limited(@Nullable QueueKind kind, String limit) {
    String text = Keywords.normal(limit);
    if (text.matches(".*(b|bytes?|k)")) {
      return new Queue(kind, Duration.ZERO, BYTES.apply(limit));
    }
    if (text.matches(".*(s|sec|second|min|h)")) {
      return new Queue(kind, DELAY.apply(limit), 0);
    }
    throw new BadInputException(
        Wording.quote(limit) + " needs a unit of time or of bytes, such as 50ms or 64kB");
  }

  private static Police police(Section police) {
    return new Police(ShareKeys.requiredCaps(police, "rate"), police.get("burst", BYTES, 0L));
  }

  private static @Nullable DelayBound delayBound(Section session) {
    Duration bound = session.get("delay-bound", DELAY);
    long burstBytes = session.get("delay-burst", BYTES, 0L);
    if (session.has("delay-burst") && !session.has("delay-bound")) {
      session.refuse("delay-burst", "this has no meaning alone; add delay-bound, or remove it");
    }
    return bound == null ? null : new DelayBound(bound, burstBytes);
  }

  private static Mk mk(Section mk) {
    String letters = mk.get("pattern", TreatmentKeys::letters, "");
    long pattern = 0;
    for (int j = 0; j < letters.length(); j++) {
      pattern |= letters.charAt(j) == 'M' ? 1L << j : 0;
    }
    int m = count(mk, "m", 0, letters.isEmpty() ? null : Long.bitCount(pattern));
    int k = count(mk, "k", 1, letters.isEmpty() ? null : letters.length());
    if (m > k) {
      mk.refuse("m", "%d of every %d frames cannot be; keep m at or below k".formatted(m, k));
    }
    List<Integer> dscps = mk.list("mandatory-dscp", CodeNames::dscp);
    if (!dscps.isEmpty() && mk.has("pattern")) {
      mk.refuse("mandatory-dscp", "frames are marked by DSCP or by pattern; remove one of them");
    }
    Duration deadline =
        mk.require(
            "deadline", Values.duration(MICROSECOND, LONGEST_DEADLINE), LONGEST_DEADLINE, "40ms");
    return new Mk(
        m,
        k,
        letters.isEmpty() ? Mk.evenPattern(m, k) : pattern,
        dscps,
        deadline,
        mk.get(
            "optional-deadline", Values.duration(Duration.ZERO, deadline), deadline.dividedBy(2)),
        mk.get("burst", Values.size(0, 16L << 20), Mk.DEFAULT_BURST_BYTES));
  }

  /** Reads m or k, which a pattern implies. */
  private static int count(Section mk, String key, int lowest, @Nullable Integer implied) {
    Function<String, Integer> parser = Values.integer(lowest, MAX_WINDOW_FRAMES);
    int standIn = lowest * MAX_WINDOW_FRAMES;
    if (!mk.has("pattern")) {
      return mk.require(key, parser, standIn, "a count of frames, or a pattern such as MMO");
    }
    int count = mk.get(key, parser, implied == null ? standIn : implied);
    if (implied != null && count != implied) {
      mk.refuse(key, "the pattern has %s = %d; remove one of them".formatted(key, implied));
    }
    return count;
  }

  private static String letters(String text) {
    String letters = text.strip().toUpperCase(Locale.ROOT);
    if (!letters.matches("[MO]{1,64}")) {
      throw new BadInputException(
          Wording.quote(text) + " is not 1 to 64 letters, M for mandatory and O for optional");
    }
    return letters;
  }
}
