package weir.cli.top;

import static org.jline.utils.AttributedStyle.BOLD;
import static org.jline.utils.AttributedStyle.DEFAULT;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jline.utils.AttributedString;
import org.jline.utils.AttributedStringBuilder;
import weir.control.Request.Activity;
import weir.observe.Listing;
import weir.observe.Member;
import weir.observe.Query;
import weir.observe.Status;
import weir.policy.Direction;
import weir.policy.RateText;
import weir.policy.Wording;

/** Lays a moment's activity out as lines: the link, then the groups, then the sessions. */
public final class Sheet {
  private static final int LINK_BAR_WIDTH = 24;

  /** A blank line and a heading. */
  private static final int SECTION_LINES = 2;

  private Sheet() {}

  /** All that the daemon sent, as wide as it needs to be. */
  public static List<String> plain(Activity activity, Query query) {
    List<Member> members =
        Stream.concat(activity.groups().members().stream(), activity.sessions().members().stream())
            .toList();
    Columns columns = Columns.whole(members, activity.status());
    List<AttributedString> lines = summary(activity.status(), 0);
    if (activity.groups().total() > 0) {
      section(lines, "GROUPS", activity.groups(), query.limit(), columns, query);
    }
    section(lines, "SESSIONS", activity.sessions(), query.limit(), columns, query);
    return lines.stream().map(line -> line.toString().stripTrailing()).toList();
  }

  /** Exactly {@code height} lines, none wider than {@code width}. Groups get up to a third. */
  static List<AttributedString> fitted(Activity activity, Query query, int width, int height) {
    Columns columns = Columns.fitting(width, activity.status());
    List<AttributedString> lines = summary(activity.status(), width >= 80 ? LINK_BAR_WIDTH : 0);
    int rows = height - lines.size() - 2 * SECTION_LINES;
    int groupRows = Math.max(rows / 3, rows - activity.sessions().total());
    if (activity.groups().total() > 0 && groupRows > 0) {
      section(lines, "GROUPS", activity.groups(), groupRows, columns, query);
    }
    int sessionRows = Math.max(0, height - lines.size() - SECTION_LINES);
    section(lines, "SESSIONS", activity.sessions(), sessionRows, columns, query);
    return Stream.concat(lines.stream(), Stream.generate(() -> AttributedString.EMPTY))
        .limit(height)
        .map(line -> Cells.cut(line, width))
        .toList();
  }

  private static List<AttributedString> summary(Status status, int barWidth) {
    var title = new AttributedStringBuilder().append("weir  ", BOLD);
    if (!status.ready()) {
      title.append("NOT READY  ", Cells.ALARM);
    }
    if (status.observing()) {
      title.append("ONLY OBSERVING  ", Cells.NOTICE);
    }
    if (status.reloads().lastError() != null) {
      title.append("RELOAD REFUSED  ", Cells.ALARM);
    }
    title.append(
        String.join(
            ", ",
            status.scheduler(),
            Wording.count(status.sessions(), "session"),
            Wording.count(status.hosts(), "host"),
            Wording.count(status.overrides(), "override")));
    if (status.fleet() != null) {
      title.append(", this node's parts of caps");
    }
    if (!status.warnings().isEmpty()) {
      title.append(", ").append(Wording.count(status.warnings().size(), "warning"), Cells.NOTICE);
    }
    List<AttributedString> lines = new ArrayList<>(List.of(title.toAttributedString()));
    for (Direction direction : Direction.values()) {
      Status.Link link = status.link(direction);
      var line = new AttributedStringBuilder().append("%-6s".formatted(direction.key()), BOLD);
      if (barWidth > 0) {
        line.append(Cells.bar(link.rateBps(), link.maxBps(), barWidth)).append(" ");
      }
      line.append("%12s".formatted(RateText.format(link.rateBps())), DEFAULT)
          .append(" of %-12s".formatted(RateText.format(link.maxBps())), Cells.FAINT)
          .append("%6s frames/s".formatted(Cells.compact(Math.round(link.packetsPerSecond()))));
      lines.add(line.toAttributedString());
    }
    return lines;
  }

  private static void section(
      List<AttributedString> lines,
      String noun,
      Listing listing,
      int rows,
      Columns columns,
      Query query) {
    List<Member> shown = listing.members().stream().limit(rows).toList();
    String part =
        shown.size() < listing.total()
            ? " " + shown.size() + "/" + Wording.number(listing.total())
            : "";
    lines.add(AttributedString.EMPTY);
    lines.add(columns.heading(noun + part, query.sort()));
    shown.forEach(member -> lines.add(columns.row(member)));
  }
}
