package weir.control.change;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static weir.control.override.ShareOverride.Part.MAX_DOWN_BPS;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import weir.config.ConfigReader;
import weir.control.override.ShareOverride;
import weir.policy.Tree;

@Timeout(60)
class GroupCommitTest {
  private static final String POLICY =
      """
      link { lan = a, wan = b, rate = 100mbit }
      sessions = [{ name = a, vlan = 1 }, { name = b, vlan = 2 }, { name = c, vlan = 3 }]
      """;

  private final List<List<ShareOverride>> saves = new ArrayList<>();
  private final LivePolicy live =
      new LivePolicy(
          ConfigReader.read("w.conf", POLICY).policy(),
          Tree.USUAL_FRAME_BYTES,
          List.of(),
          saves::add);

  @Test
  void requestsThatWaitTogetherAreSavedOnceAndEachHearsOfItsOwn() throws Exception {
    var answers = atOnce(cap("a", 1), cap("b", 2), cap("c", 3));

    assertThat(answers.get(0).get().overrides()).containsExactly(cap("a", 1));
    assertThat(answers.get(1).get().overrides()).containsExactly(cap("b", 2));
    assertThat(answers.get(2).get().overrides()).containsExactly(cap("c", 3));
    assertThat(saves).containsExactly(List.of(cap("a", 1), cap("b", 2), cap("c", 3)));
  }

  @Test
  void aRefusedRequestCostsTheOthersNothing() throws Exception {
    var answers = atOnce(cap("a", 1), cap("nobody", 2), cap("c", 3));

    assertThatThrownBy(answers.get(1)::get).hasCauseInstanceOf(RefusedChangeException.class);
    assertThat(answers.get(0).get().overrides()).containsExactly(cap("a", 1));
    assertThat(answers.get(2).get().overrides()).containsExactly(cap("c", 3));
    assertThat(live.overrides()).containsExactlyInAnyOrder(cap("a", 1), cap("c", 3));
  }

  @Test
  void aWarningGoesToItsCauseAlone() throws Exception {
    var answers = atOnce(cap("a", 1), cap("b", 200));

    assertThat(answers.get(0).get().warnings()).isEmpty();
    assertThat(answers.get(1).get().warnings()).singleElement().asString().contains("never reach");
  }

  /** Holds the policy until every request waits for it. */
  private List<FutureTask<BatchResult>> atOnce(ShareOverride... asked) {
    return live.read(() -> List.of(asked).stream().map(this::startWaiting).toList());
  }

  private FutureTask<BatchResult> startWaiting(ShareOverride asked) {
    var answer = new FutureTask<>(() -> live.setOverrides(List.of(asked)));
    var thread = new Thread(answer);
    thread.start();
    while (thread.getState() != Thread.State.BLOCKED && !answer.isDone()) {
      Thread.onSpinWait();
    }
    return answer;
  }

  private static ShareOverride cap(String target, long mbit) {
    return new ShareOverride(target, MAX_DOWN_BPS, mbit * 1_000_000, null);
  }
}
