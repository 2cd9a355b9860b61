package weir.schedule;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.policy.DurationText.format;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apiguardian.api.API;
import weir.policy.Direction;
import weir.policy.Discipline;
import weir.policy.DurationText;
import weir.policy.Origin;
import weir.policy.Outline;
import weir.policy.RateText;
import weir.policy.Rates;
import weir.policy.Share;
import weir.policy.Treatment;
import weir.policy.Tree;
import weir.schedule.tree.ByteClock;

/** What the chosen discipline has against a policy: promises it cannot keep, keys it ignores. */
public final class DisciplineCheck {
  private final Outline outline;
  private final Discipline discipline;
  private final Findings findings;
  private final DirectionCheck down;
  private final DirectionCheck up;

  /** Takes what is found. There may be a million, so a message is composed only on request. */
  public interface Findings {
    void error(Origin origin, Supplier<String> message);

    /** The kind is a plural that completes "and 7 more ...". */
    void warn(String kind, Origin origin, Supplier<String> message);
  }

  private record DirectionCheck(Direction direction, Tree tree, DelayBounds bounds) {}

  private DisciplineCheck(Outline outline, Tree down, Tree up, Findings findings) {
    this.outline = outline;
    this.findings = findings;
    discipline = outline.policy().discipline();
    this.down = new DirectionCheck(Direction.DOWN, down, new DelayBounds(discipline, down));
    this.up = new DirectionCheck(Direction.UP, up, new DelayBounds(discipline, up));
  }

  /** Checks a policy, given its tree in each direction. Bounds are for those trees' frames. */
  public static void run(Outline outline, Tree down, Tree up, Findings findings) {
    new DisciplineCheck(outline, down, up, findings).run(IntStream.range(1, down.size()));
  }

  /** Checks the nodes that one edit of each tree changed, and the promises that it could upset. */
  @API(status = INTERNAL)
  public static void runOnEdit(Outline outline, Tree down, Tree up, Findings findings) {
    var check = new DisciplineCheck(outline, down, up, findings);
    boolean keepsPromises =
        check.discipline == Discipline.QOS_FQ || check.discipline == Discipline.MK_WFQ;
    IntStream changed =
        IntStream.concat(IntStream.of(down.changedNodes()), IntStream.of(up.changedNodes()));
    IntStream promised = keepsPromises ? down.promisedNodes() : IntStream.empty();
    check.run(IntStream.concat(changed, promised).sorted().distinct());
  }

  private void run(IntStream nodes) {
    Map<Integer, Outline.HostPlaces> byOverflowNode = new HashMap<>();
    outline.hostPlaces().forEach(places -> byOverflowNode.put(places.overflowNode(), places));
    nodes.forEach(
        node -> {
          if (isGroup(node) || outline.kind(node) == Outline.Kind.SESSION) {
            checkMember(node);
          } else if (byOverflowNode.containsKey(node)) {
            checkHosts(byOverflowNode.get(node));
          }
        });
  }

  private void checkMember(int node) {
    checkShare(
        node, isGroup(node) ? outline.group(node).share() : outline.session(node).share(), "");
    if (down.tree.isSession(node)) {
      checkTreatment(node, node);
    }
  }

  private void checkHosts(Outline.HostPlaces places) {
    checkShare(places.sessionNode(), places.perHost().share(), "per-host ");
    // The overflow session has the least weight of the places, and so the longest delay.
    checkTreatment(places.sessionNode(), places.overflowNode());
  }

  private void checkShare(int named, Share share, String prefix) {
    if (share.weight() != 1 && (discipline == Discipline.A_PEQ || discipline == Discipline.FIFO)) {
      warnIgnored(named, prefix + "weight", "");
    }
    if (discipline == Discipline.FIFO && !share.min().equals(Rates.ZERO)) {
      warnIgnored(named, prefix + "min", "");
    }
  }

  private void checkTreatment(int named, int session) {
    Treatment treatment = down.tree.treatment(session);
    Treatment.DelayBound delayBound = treatment.delayBound();
    if (delayBound != null && discipline == Discipline.QOS_FQ) {
      boolean isUpWorse =
          QosFqBounds.tightestNanos(up.tree, session)
              > QosFqBounds.tightestNanos(down.tree, session);
      admit(named, session, delayBound.bound(), isUpWorse ? up : down);
    } else if (delayBound != null) {
      warnIgnored(named, "delay-bound", "; only qos-fq reads it");
    }
    Treatment.Mk mk = treatment.mk();
    if (mk != null && discipline == Discipline.MK_WFQ) {
      checkDeadline(named, mk.deadline(), up.tree.linkBps() < down.tree.linkBps() ? up : down);
    } else if (mk != null) {
      warnIgnored(named, "mk", "; only mk-wfq reads it");
    }
  }

  private void admit(int named, int session, Duration asked, DirectionCheck side) {
    Duration tightest = Duration.ofNanos(QosFqBounds.tightestNanos(side.tree, session));
    if (asked.compareTo(tightest) >= 0) {
      return;
    }
    findings.error(
        origin(named),
        () -> {
          OptionalLong neededBps = QosFqBounds.rateBpsToMeet(side.tree, session, asked);
          String remedy =
              neededBps.isPresent() && neededBps.getAsLong() <= side.tree.linkBps()
                  ? "or guarantee it " + RateText.exact(roundUp(neededBps.getAsLong(), 1_000))
                  : "as no rate on this link and in these groups would meet the one asked for";
          return ("\"%s\" cannot have a delay-bound of %s with the %s that it is guaranteed %s."
                  + " Set delay-bound = %s or more, %s")
              .formatted(
                  outline.name(named),
                  format(asked),
                  RateText.format(side.bounds.rateBps(session)),
                  side.direction.key(),
                  DurationText.exact(Duration.ofNanos(roundUp(tightest.toNanos(), 1_000))),
                  remedy);
        });
  }

  private void checkDeadline(int named, Duration deadline, DirectionCheck side) {
    Duration frameTime =
        Duration.ofNanos(ByteClock.spanNanosUp(side.tree.frameBytes(), side.tree.linkBps()));
    boolean isBelowOneFrame = deadline.compareTo(frameTime) < 0;
    Duration round = side.bounds.round();
    if (deadline.compareTo(round) < 0) {
      findings.warn(
          "mk deadlines that cannot be assured",
          origin(named),
          () ->
              "\"%s\" has an mk deadline of %s, but %s, %s"
                  .formatted(
                      outline.name(named),
                      format(deadline),
                      side.direction.key(),
                      isBelowOneFrame
                          ? "one full frame takes " + format(frameTime)
                          : "the sessions' frames and mk bursts together can take "
                              + format(round)));
    }
  }

  private void warnIgnored(int named, String key, String note) {
    findings.warn(
        "ignored " + key + " keys",
        origin(named),
        () ->
            "the %s scheduler ignores the %s of \"%s\"%s"
                .formatted(discipline.key(), key, outline.name(named), note));
  }

  private boolean isGroup(int node) {
    return outline.kind(node) == Outline.Kind.GROUP;
  }

  private Origin origin(int named) {
    return isGroup(named) ? outline.group(named).origin() : outline.session(named).origin();
  }

  /** Advice is rounded the safe way, so that following it to the letter is admitted. */
  private static long roundUp(long value, long unit) {
    return (value + unit - 1) / unit * unit;
  }
}
