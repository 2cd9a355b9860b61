package weir.cli.top;

import static org.jline.utils.AttributedStyle.DEFAULT;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jline.utils.AttributedString;
import org.jline.utils.AttributedStringBuilder;
import org.jline.utils.AttributedStyle;
import weir.observe.Member;
import weir.observe.Query.Sort;
import weir.observe.RateCause;
import weir.observe.Status;
import weir.observe.Usage;
import weir.policy.Direction;

/** The table's columns. In a narrow terminal the least needed ones give way. */
final class Columns {
  private static final int LEAST_NAME_WIDTH = 18;
  private static final int MOST_NAME_WIDTH = 48;
  private static final int BAR_WIDTH = 10;
  private static final int GAP = 1;

  private final List<TopColumn> columns = new ArrayList<>();
  private final int nameWidth;

  /** From the first to give way to the last. */
  private enum Importance {
    ORNAMENT,
    CONTEXT,
    CAUSE,
    CAP,
    QUALITY,
    RATE
  }

  private record TopColumn(
      String title,
      int width,
      boolean isLeft,
      Importance need,
      List<Sort> sorts,
      Function<Member, AttributedString> cell) {}

  /** For a terminal, whose columns must keep still from one second to the next. */
  static Columns fitting(int width, Status status) {
    List<TopColumn> columns = all(status, 14, 16);
    for (Importance need : Importance.values()) {
      if (need != Importance.RATE && width - used(columns) < LEAST_NAME_WIDTH) {
        columns.removeIf(column -> column.need() == need);
      }
    }
    return new Columns(columns, Math.max(1, Math.min(MOST_NAME_WIDTH, width - used(columns))));
  }

  /** For a pipe: nothing is cut, and there are no bars. */
  static Columns whole(List<Member> members, Status status) {
    List<TopColumn> columns =
        all(status, widest(members, Columns::parent), widest(members, Columns::limit));
    columns.removeIf(column -> column.need() == Importance.ORNAMENT);
    return new Columns(columns, Math.max(LEAST_NAME_WIDTH, widest(members, Columns::name)));
  }

  private Columns(List<TopColumn> columns, int nameWidth) {
    this.columns.addAll(columns);
    this.nameWidth = nameWidth;
  }

  AttributedString heading(String noun, Sort sort) {
    AttributedStyle plain = DEFAULT.inverse();
    AttributedStyle sorted = plain.bold().underline();
    var line = new AttributedStringBuilder().style(plain);
    line.append(Cells.fit(Cells.text(noun, sort == Sort.NAME ? sorted : plain), nameWidth, true));
    for (TopColumn column : columns) {
      var title = Cells.text(column.title(), column.sorts().contains(sort) ? sorted : plain);
      line.append(" ").append(Cells.fit(title, column.width(), column.isLeft()));
    }
    return line.toAttributedString();
  }

  AttributedString row(Member member) {
    var line = new AttributedStringBuilder().append(Cells.fit(name(member), nameWidth, true));
    for (TopColumn column : columns) {
      line.append(" ")
          .append(Cells.fit(column.cell().apply(member), column.width(), column.isLeft()));
    }
    return line.toAttributedString();
  }

  private static List<TopColumn> all(Status status, int parentWidth, int limitWidth) {
    List<TopColumn> all = new ArrayList<>();
    all.add(new TopColumn("IN", parentWidth, true, Importance.CONTEXT, List.of(), Columns::parent));
    for (Direction way : Direction.values()) {
      List<Sort> sorts = List.of(Sort.RATE, way == Direction.DOWN ? Sort.DOWN : Sort.UP);
      long linkBps = status.link(way).maxBps();
      all.add(
          new TopColumn(
              way.name(),
              6,
              false,
              Importance.RATE,
              sorts,
              m -> Cells.figure(m.usage(way).rateBps(), DEFAULT)));
      all.add(
          new TopColumn(
              "MAX",
              5,
              false,
              Importance.CAP,
              List.of(),
              m -> Cells.figure(capBps(m.usage(way), 0), Cells.FAINT)));
      all.add(
          new TopColumn(
              "",
              BAR_WIDTH,
              true,
              Importance.ORNAMENT,
              List.of(),
              m -> Cells.bar(m.usage(way).rateBps(), capBps(m.usage(way), linkBps), BAR_WIDTH)));
    }
    all.add(
        new TopColumn(
            "DELAY ms", 9, false, Importance.QUALITY, List.of(Sort.DELAY), Columns::delay));
    all.add(
        new TopColumn(
            "DROPS/s", 8, false, Importance.QUALITY, List.of(Sort.DROPS), Columns::drops));
    all.add(
        new TopColumn(
            "HELD BY", Math.max(7, limitWidth), true, Importance.CAUSE, List.of(), Columns::limit));
    return all;
  }

  private static int used(List<TopColumn> columns) {
    return columns.stream().mapToInt(column -> GAP + column.width()).sum();
  }

  private static int widest(List<Member> members, Function<Member, AttributedString> cell) {
    return members.stream()
        .map(cell)
        .map(AttributedString::columnLength)
        .max(Comparator.naturalOrder())
        .filter(width -> width > 2)
        .orElse(2);
  }

  private static long capBps(Usage usage, long otherwise) {
    return Objects.requireNonNullElse(usage.bindingCapBps(), otherwise);
  }

  private static AttributedString name(Member member) {
    if (member.host() != null) {
      boolean isOverflow = member.host().equals(Member.OVERFLOW);
      return Cells.text(isOverflow ? member.name() + " overflow" : member.host(), DEFAULT);
    }
    var name = new AttributedStringBuilder().append(Cells.text(member.name(), DEFAULT));
    if (member.label() != null) {
      name.append(" ").append(Cells.text(member.label(), Cells.FAINT));
    }
    return name.toAttributedString();
  }

  private static AttributedString parent(Member member) {
    return member.parent() == null ? Cells.NONE : Cells.text(member.parent(), Cells.FAINT);
  }

  private static AttributedString delay(Member member) {
    return member.down().rateBps() + member.up().rateBps() == 0
        ? Cells.NONE
        : Cells.delay(Math.max(member.down().delaySeconds(), member.up().delaySeconds()));
  }

  private static AttributedString drops(Member member) {
    return Cells.figure(
        (long) Math.ceil(member.down().dropsPerSecond() + member.up().dropsPerSecond()),
        Cells.NOTICE);
  }

  private static AttributedString limit(Member member) {
    String limits =
        Stream.of(member.down(), member.up())
            .filter(usage -> usage.limitedBy() != Usage.Limit.NOTHING)
            .map(
                u ->
                    Objects.requireNonNullElse(
                        u.limitingGroup(), u.limitedBy().key().replace('_', ' ')))
            .distinct()
            .collect(Collectors.joining(", "));
    RateCause cause = member.rateCause();
    if (cause != null && cause.departsFromPlan()) {
      return Cells.text(
          limits.isEmpty() ? "(" + cause.reason() + ")" : limits + " (" + cause.reason() + ")",
          Cells.NOTICE);
    }
    return limits.isEmpty() ? Cells.NONE : Cells.text(limits, DEFAULT);
  }
}
