package weir.control.socket;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.control.ControlClient;
import weir.control.Request;
import weir.control.change.BatchResult;
import weir.control.change.LivePolicy;
import weir.control.override.OverrideText;
import weir.policy.BadInputException;
import weir.policy.Policy;
import weir.policy.Session;
import weir.policy.Tree;

/**
 * Takes every step of {@code weir set} and changes nothing, or the first real one would load code.
 */
public final class ChangeRehearsal {
  private static final int TIMES = 5;
  private static final String REQUEST =
      """
      {"command": "set", "for_millis": null,
       "overrides": [{"target": "%s", "key": "weight", "value": %d, "until": null}]}""";

  private ChangeRehearsal() {}

  /** The socket is this daemon's own, or null if it has none. */
  public static void run(LivePolicy running, @Nullable Path socket) {
    setOnScratchPolicy(running.plan().policy());
    running.rehearse();
    if (socket != null) {
      askForNothing(socket);
    }
  }

  private static void askForNothing(Path socket) {
    try {
      var unused = new ControlClient(socket).ask(new Request.SetOverrides(List.of(), null));
    } catch (BadInputException | IOException expected) {
      // It is refused, having come all the way.
    }
  }

  private static void setOnScratchPolicy(Policy like) {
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
    BatchResult result = live.setOverrides(((Request.SetOverrides) asked).overrides());
    return new Request.Edited(
        result.overrides(), OverrideText.lines(result.overrides(), Instant.now()));
  }
}
