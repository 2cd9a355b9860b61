package weir.control.plan;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import weir.control.plan.UsageMessage.GetRows;
import weir.control.plan.UsageMessage.ListParts;
import weir.control.plan.UsageMessage.Parts;
import weir.control.plan.UsageMessage.Rows;
import weir.store.UsagePage;
import weir.store.UsagePart;

/** Copies usage from one peer, or to it. One call runs at a time. */
final class PeerUsage {
  /** Between these, only the last days are compared. */
  private static final Duration FULL_COMPARISON_INTERVAL = Duration.ofHours(1);

  private final String node;
  private final UsagePeers peers;
  private final UsageKeeper usage;
  private final InstantSource clock;
  private @Nullable Instant comparedAt;
  private volatile State state = new State(null, "it has not answered yet", List.of());

  /**
   * How far this node has the peer's usage.
   *
   * @param copiedAt when it last had it all
   * @param failure why the last try failed
   * @param warnings the peer's own
   */
  record State(@Nullable Instant copiedAt, @Nullable String failure, List<String> warnings) {}

  private interface PageSource {
    UsagePage page(long start) throws IOException;
  }

  private interface PageSink {
    void accept(UsagePage page) throws IOException;
  }

  PeerUsage(String node, UsagePeers peers, UsageKeeper usage, InstantSource clock) {
    this.node = node;
    this.peers = peers;
    this.usage = usage;
    this.clock = clock;
  }

  State state() {
    return state;
  }

  /**
   * Copies the parts of which the peer has a later version, and returns how many rows that took.
   *
   * @param isAnswering of another node, whose recent parts are then left to be had from itself
   */
  int pull(boolean isForReport, Predicate<String> isAnswering) {
    Instant now = clock.instant();
    boolean isFull =
        comparedAt == null
            || Duration.between(comparedAt, now).abs().compareTo(FULL_COMPARISON_INTERVAL) > 0;
    int rows = 0;
    try {
      long firstDay = isFull ? usage.firstKeptDay(now) : firstRecentDay(now);
      Parts offered = ask(new ListParts(firstDay, isForReport), Parts.class);
      Map<UsagePart.Id, Long> have = versions(usage.store().parts(firstDay));
      for (UsagePart part : offered.parts()) {
        long version = have.getOrDefault(part.id(), 0L);
        boolean isAnothers =
            part.day() >= firstRecentDay(now)
                && !part.node().equals(node)
                && isAnswering.test(part.node());
        if (part.version() > version && !isAnothers) {
          rows +=
              copy(
                  start ->
                      ask(new GetRows(part.day(), part.run(), version, start), Rows.class).page(),
                  usage::merge);
        }
      }
      comparedAt = isFull ? now : comparedAt;
      state = new State(now, null, offered.warnings());
    } catch (IOException | RuntimeException e) {
      comparedAt = null;
      state = new State(state.copiedAt(), String.valueOf(e.getMessage()), List.of());
    }
    return rows;
  }

  /** Gives the peer what it lacks of this node's recent parts, since it cannot ask after a stop. */
  void push() throws IOException {
    long firstDay = firstRecentDay(clock.instant());
    for (UsagePart latest : usage.store().latestPartOfEachNode()) {
      firstDay = latest.node().equals(peers.node()) ? Math.min(firstDay, latest.day()) : firstDay;
    }
    Map<UsagePart.Id, Long> has =
        versions(ask(new ListParts(firstDay, false), Parts.class).parts());
    // The part that says it is the last must come last.
    List<UsagePart> own =
        usage.store().parts(firstDay).stream()
            .filter(part -> part.node().equals(peers.node()))
            .sorted(
                Comparator.comparingLong(UsagePart::savedMillis).thenComparing(UsagePart::isLast))
            .toList();
    for (UsagePart part : own) {
      long version = has.getOrDefault(part.id(), 0L);
      if (part.version() > version) {
        var unused =
            copy(
                start -> usage.store().page(part.id(), version, start).orElseThrow(),
                page -> ask(new Rows(page), Parts.class));
      }
    }
  }

  /** Rows may change between two pages, so the copy has only the first page's version for sure. */
  private static int copy(PageSource from, PageSink to) throws IOException {
    UsagePage page = from.page(0);
    UsagePart first = page.part();
    for (int rows = page.rows().size(); ; rows += page.rows().size()) {
      to.accept(new UsagePage(first, page.rows(), page.next()));
      long start = page.next();
      if (start == 0) {
        return rows;
      }
      page = from.page(start);
      if (!page.part().id().equals(first.id()) || (page.next() != 0 && page.next() <= start)) {
        throw new IOException("its pages of usage are out of order");
      }
    }
  }

  private <M extends UsageMessage> M ask(UsageMessage question, Class<M> answer)
      throws IOException {
    return UsageMessage.read(peers.ask(node, question.toJson()), answer);
  }

  /** Yesterday, in any time zone. */
  private static long firstRecentDay(Instant now) {
    return LocalDate.ofInstant(now, ZoneOffset.MIN).toEpochDay() - 1;
  }

  private static Map<UsagePart.Id, Long> versions(List<UsagePart> parts) {
    Map<UsagePart.Id, Long> versions = new HashMap<>();
    parts.forEach(part -> versions.put(part.id(), part.version()));
    return versions;
  }
}
