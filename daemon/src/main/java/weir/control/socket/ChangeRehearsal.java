package weir.control.socket;

import java.time.Instant;
import java.util.List;
import weir.control.Request;
import weir.control.change.BatchResult;
import weir.control.change.LivePolicy;
import weir.control.change.PolicyChange;
import weir.control.override.OverrideText;
import weir.policy.Policy;
import weir.policy.Session;
import weir.policy.Tree;

/** Answers a few {@code weir set} on a policy of its own, or the first real one would load code. */
public final class ChangeRehearsal {
  private static final int TIMES = 5;
  private static final String REQUEST =
      """
      {"command": "set", "for_millis": null,
       "overrides": [{"target": "%s", "key": "weight", "value": %d, "until": null}]}""";

  private ChangeRehearsal() {}

  public static void run(Policy like) {
    var bare =
        new Policy(
            like.link(), like.discipline(), List.of(), List.of(), Session.DEFAULT, List.of());
    var live = new LivePolicy(bare, Tree.USUAL_FRAME_BYTES, List.of(), overrides -> {});
    for (int weight = 1; weight <= TIMES; weight++) {
      String target = weight % 2 == 0 ? Session.DEFAULT_NAME : "192.0.2.1";
      var unused = Reply.to(REQUEST.formatted(target, weight), asked -> set(live, asked)).toLine();
    }
  }

  private static Request.Edited set(LivePolicy live, Request<?> asked) {
    var change = new PolicyChange.SetOverrides(((Request.SetOverrides) asked).overrides());
    BatchResult result = live.apply(List.of(change), () -> {});
    return new Request.Edited(
        result.overrides(), OverrideText.lines(result.overrides(), Instant.now()));
  }
}
