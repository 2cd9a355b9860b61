package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.NO_CAP;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.group;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;
import static weir.policy.Policies.share;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.frame.Frames;
import weir.policy.Discipline;
import weir.policy.Group;
import weir.policy.Session;

/** Enough backlogged sessions for the schedulers to look ahead, past groups as well as sessions. */
class CrowdTest {
  private static final int SESSIONS = 1_200;
  private static final int FRAME_BYTES = 1_250;
  private static final int ROUNDS = 11;

  /** Each session's part is 1 Mbit/s, which is a frame every 10 ms. */
  @ParameterizedTest
  @CsvSource({"WF2Q_M, 1200, 5", "WF2Q_M, 5000, 1", "DUAL_RATE, 1200, 5", "DUAL_RATE, 5000, 1"})
  void everySessionGetsItsPartAndAllItsFrames(Discipline discipline, int linkMbps, int capMbps) {
    List<Group> groups = new ArrayList<>();
    Session[] sessions = new Session[SESSIONS];
    for (int i = 0; i < SESSIONS; i++) {
      String parent = i % 20 == 0 ? "g" + i : null;
      if (parent != null) {
        groups.add(group(parent, null, share(0, NO_CAP, 1)));
      }
      sessions[i] = session("s" + i, parent, address(i), cap(capMbps));
    }
    var link = RatesTest.lateLink(policy(linkMbps, groups, sessions).withDiscipline(discipline));
    for (int i = 0; i < ROUNDS * SESSIONS; i++) {
      link.offer(Frames.udp("203.0.113.1", address(i % SESSIONS)).length(FRAME_BYTES).frame());
    }

    link.runFor(0.055);
    assertThat(sentFrames(link)).allMatch(frames -> frames >= 4 && frames <= 8);
    link.runFor(0.2);
    assertThat(sentFrames(link)).containsOnly((long) ROUNDS);
  }

  private static List<Long> sentFrames(SimulatedLink link) {
    return IntStream.range(0, SESSIONS)
        .mapToObj(i -> link.shaper().sessions().sentFrames(link.node("s" + i)))
        .toList();
  }

  private static String address(int session) {
    return "100.64." + session / 256 + "." + session % 256;
  }
}
