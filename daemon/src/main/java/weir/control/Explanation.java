package weir.control;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import weir.control.override.ShareOverride;
import weir.observe.Member;
import weir.observe.RateCause;
import weir.policy.Origin;

/**
 * Where an address's frames go, and what holds them there.
 *
 * @param live whether a running daemon answered, rather than the file alone
 * @param rule what leads to the session; null for {@code default}, or if a name was asked for
 * @param earlierRules the first few of those that may take some of the frames elsewhere
 * @param path from the session, or the host within it, to the link
 * @param now the use of the path's first step; null without a daemon, or for a host not seen
 * @param overrides those on the path
 * @param rateCause null without a daemon, or if the rates are as written
 * @param notes what else decides its rate, for people
 */
public record Explanation(
    String target,
    String config,
    boolean live,
    String session,
    @Nullable Rule rule,
    List<Rule> earlierRules,
    int earlierRuleCount,
    List<Step> path,
    @Nullable Member now,
    List<ShareOverride> overrides,
    @Nullable RateCause rateCause,
    List<String> notes) {

  /** A daemon of an earlier release sends no notes. */
  public Explanation {
    notes = Objects.requireNonNullElse(notes, List.of());
  }

  public Explanation(
      String target,
      String config,
      boolean live,
      String session,
      @Nullable Rule rule,
      List<Rule> earlierRules,
      int earlierRuleCount,
      List<Step> path,
      @Nullable Member now,
      List<ShareOverride> overrides) {
    this(
        target,
        config,
        live,
        session,
        rule,
        earlierRules,
        earlierRuleCount,
        path,
        now,
        overrides,
        null,
        List.of());
  }

  /** A selector as the configuration would have it, and its session unless it is exempt. */
  public record Rule(String text, @Nullable String session, Origin origin) {}

  /** A host, session, per-host session, group or the link. */
  public record Step(String kind, String name, int weight, Promise down, Promise up) {}

  /**
   * One direction of a step.
   *
   * @param maxBps its own cap, if it has one
   * @param partBps in a fleet, how much of that cap this node may use now
   */
  public record Promise(
      long minBps, long guaranteedBps, @Nullable Long maxBps, @Nullable Long partBps) {
    public Promise(long minBps, long guaranteedBps, @Nullable Long maxBps) {
      this(minBps, guaranteedBps, maxBps, null);
    }

    Promise withPart(@Nullable Long newPartBps) {
      return new Promise(minBps, guaranteedBps, maxBps, maxBps == null ? null : newPartBps);
    }
  }
}
