package weir.demo;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import weir.demo.SceneReport.SessionRate;
import weir.lab.Metrics.Account;

/**
 * Draws the demo as a block of bars for each scene. In a terminal the newest block moves, in
 * colour; anywhere else each block is printed once, in ASCII. It changes no lasting mode of the
 * terminal, so there is nothing to restore after Ctrl-C.
 */
public final class Screen {
  private static final int BAR_CELLS = 36;
  private static final String EIGHTHS = " ▏▎▍▌▋▊▉█";
  private static final String BOLD = "1";
  private static final String DIM = "2";
  private static final List<String> COLOURS = List.of("34", "32", "33", "35");

  private final PrintWriter out;
  private final boolean isLive;
  private final List<String> sessionsSeen = new ArrayList<>();
  private int linesToRedraw;

  public Screen(PrintWriter out, boolean isLive) {
    this.out = out;
    this.isLive = isLive;
  }

  boolean isLive() {
    return isLive;
  }

  void introduce(String opening, String policy) {
    out.println(opening);
    out.println();
    policy.lines().forEach(line -> out.println("  " + styled(DIM, line)));
    out.println();
    out.println(
        styled(DIM, "%-50s %9s %9s".formatted("Mbit/s at the receiver", "measured", "promised")));
    out.flush();
  }

  /** Draws a scene over its last drawing. */
  void show(SceneReport scene, long linkBps) {
    List<String> lines = new ArrayList<>(List.of("", styled(BOLD, scene.title())));
    scene.sessions().forEach(session -> lines.add(row(session, linkBps)));
    if (isLive) {
      // With wrapping off, a narrow terminal cuts lines short and the cursor finds its way back.
      String back = "\033[A".repeat(linesToRedraw);
      out.print("\r" + back + "\033[?7l" + String.join("\033[K\n", lines) + "\033[K\n\033[?7h");
    } else {
      lines.forEach(out::println);
    }
    out.flush();
    linesToRedraw = lines.size();
  }

  /** Leaves the last drawing where it is. */
  void keep() {
    linesToRedraw = 0;
  }

  void conclude(List<SceneReport> scenes, Account frames) {
    double worstPercent =
        scenes.stream()
            .flatMap(scene -> scene.sessions().stream())
            .mapToDouble(session -> Math.abs(session.errorPercent()))
            .max()
            .orElseThrow();
    out.printf(Locale.ROOT, "%nThe furthest rate was %.1f %% from its promise.%n", worstPercent);
    out.printf(
        Locale.ROOT,
        "Of %,d frames, Weir sent %,d, dropped %,d and still held %,d.%n",
        frames.received(),
        frames.sent(),
        frames.dropped(),
        frames.queued());
    out.println("Next: write a policy of your own, and try it with weir check -c FILE.");
    out.flush();
  }

  void concludeFleet(double busiestPercent) {
    out.printf(
        Locale.ROOT, "%nIn its busiest second, flat-7 got %.1f %% of its cap.%n", busiestPercent);
    out.println("Next: give each node a fleet block, and publish with weir fleet apply.");
    out.flush();
  }

  private String row(SessionRate session, long linkBps) {
    return String.format(
        Locale.ROOT,
        "  %-6s %s %s %s %9.2f %s",
        session.name(),
        styled(DIM, session.protocol().toUpperCase(Locale.ROOT)),
        bar(session, linkBps),
        styled(BOLD, String.format(Locale.ROOT, "%9.2f", session.measuredBps() / 1e6)),
        session.promisedBps() / 1e6,
        styled(DIM, String.format(Locale.ROOT, "%+6.1f %%", session.errorPercent())));
  }

  /** The measured rate as a bar along the link's, with a mark just past the promised rate. */
  private String bar(SessionRate session, long linkBps) {
    long eighths = Math.min(session.measuredBps(), linkBps) * 8 * BAR_CELLS / linkBps;
    long markCell = Math.floorDiv(session.promisedBps() * BAR_CELLS + linkBps - 1, linkBps);
    StringBuilder bar = new StringBuilder();
    for (int cell = 0; cell <= BAR_CELLS; cell++) {
      int filled = (int) Math.max(0, Math.min(8, eighths - 8L * cell));
      if (!isLive) {
        bar.append(cell == markCell ? '|' : filled >= 4 ? '#' : ' ');
      } else if (cell == markCell) {
        bar.append('▏');
      } else if (filled > 0) {
        bar.append(styled(colour(session.name()), EIGHTHS.substring(filled, filled + 1)));
      } else {
        bar.append(cell < BAR_CELLS ? styled(DIM, "·") : " ");
      }
    }
    return bar.toString();
  }

  private String colour(String session) {
    if (!sessionsSeen.contains(session)) {
      sessionsSeen.add(session);
    }
    return COLOURS.get(sessionsSeen.indexOf(session) % COLOURS.size());
  }

  private String styled(String style, String text) {
    return isLive ? "\033[" + style + "m" + text + "\033[m" : text;
  }
}
