package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.NO_CAP;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;
import static weir.policy.Policies.share;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import weir.policy.Direction;
import weir.policy.Discipline;
import weir.policy.Origin;
import weir.policy.Outline;
import weir.policy.PerHost;
import weir.policy.Session;
import weir.policy.Treatment;

/** On a link of 8 Mbit/s with frames of 1,000 bytes. {@code default} has a weight of 1. */
class DisciplineCheckTest {
  private static final Duration TIGHTEST = Duration.ofMillis(6);

  @Test
  void theTightestBoundIsAdmittedAndOneNanosecondLessIsNot() {
    assertThat(findings(Discipline.QOS_FQ, video(0, TIGHTEST))).isEmpty();
    assertThat(findings(Discipline.QOS_FQ, video(0, TIGHTEST.minusNanos(1)))).hasSize(1);
  }

  @Test
  void aRefusalGivesTheBoundThatCanBeMetAndTheRateThatWouldMeetTheOneAsked() {
    assertThat(findings(Discipline.QOS_FQ, video(0, Duration.ofMillis(5))))
        .containsExactly(
            "error: \"video\" cannot have a delay-bound of 5 ms with the 4 Mbit/s that it is"
                + " guaranteed down. Set delay-bound = 6ms or more, or guarantee it 5.334mbit");
    assertThat(findings(Discipline.QOS_FQ, video(5.334, Duration.ofMillis(5)))).isEmpty();
  }

  @Test
  void aBoundThatTheLinkItselfCannotMeetIsNotBlamedOnTheRate() {
    assertThat(findings(Discipline.QOS_FQ, video(0, Duration.ofMillis(3))))
        .singleElement()
        .asString()
        .contains("no rate on this link");
  }

  @Test
  void aNewcomerThatLowersAnotherShareIsRefused() {
    Session newcomer = session("new", "192.0.2.9", share(0, NO_CAP, 1));

    assertThat(findings(Discipline.QOS_FQ, video(0, TIGHTEST), newcomer))
        .singleElement()
        .asString()
        .startsWith("error: \"video\"");
  }

  @Test
  void aPerHostBoundMustHoldWithEveryPlaceTaken() {
    Session hosts = video(0, TIGHTEST).withPerHost(PerHost.of(share(0, NO_CAP, 1)));

    assertThat(findings(Discipline.QOS_FQ, hosts)).singleElement().asString().contains("2 Mbit/s");
  }

  @Test
  void aDeadlineThatOthersCanOutlastEarnsAWarning() {
    assertThat(findings(Discipline.MK_WFQ, voice(8))).isEmpty();
    assertThat(findings(Discipline.MK_WFQ, voice(7)))
        .containsExactly(
            "warning: \"voice\" has an mk deadline of 7 ms, but down, the sessions' frames and mk"
                + " bursts together can take 8 ms");
    assertThat(findings(Discipline.MK_WFQ, voice(0)).get(0)).endsWith("one full frame takes 1 ms");
  }

  @Test
  void keysThatTheSchedulerIgnoresEarnAWarning() {
    Session heavy = session("heavy", "192.0.2.9", share(1, NO_CAP, 5));

    assertThat(findings(Discipline.WF2Q_M, heavy)).isEmpty();
    assertThat(findings(Discipline.A_PEQ, heavy))
        .containsExactly("warning: the a-peq scheduler ignores the weight of \"heavy\"");
    assertThat(findings(Discipline.FIFO, heavy, video(0, TIGHTEST), voice(8)))
        .containsExactly(
            "warning: the fifo scheduler ignores the weight of \"heavy\"",
            "warning: the fifo scheduler ignores the min of \"heavy\"",
            "warning: the fifo scheduler ignores the delay-bound of \"video\"; only qos-fq reads it",
            "warning: the fifo scheduler ignores the mk of \"voice\"; only mk-wfq reads it");
  }

  private static Session video(double minMbps, Duration bound) {
    var promise = new Treatment.DelayBound(bound, 0);
    return session("video", "192.0.2.1", share(minMbps, NO_CAP, 1))
        .withTreatment(new Treatment(Treatment.Queue.DEFAULT, null, promise, null));
  }

  private static Session voice(int deadlineMillis) {
    return session("voice", "192.0.2.2", share(0, NO_CAP, 1))
        .withTreatment(MkWfqTest.firm("MMO", deadlineMillis, 5000));
  }

  private static List<String> findings(Discipline discipline, Session... sessions) {
    var outline = new Outline(policy(8, sessions).withDiscipline(discipline));
    List<String> lines = new ArrayList<>();
    DisciplineCheck.run(
        outline,
        outline.tree(Direction.DOWN, 1000),
        outline.tree(Direction.UP, 1000),
        new DisciplineCheck.Findings() {
          @Override
          public void error(Origin origin, Supplier<String> message) {
            lines.add("error: " + message.get());
          }

          @Override
          public void warn(String kind, Origin origin, Supplier<String> message) {
            lines.add("warning: " + message.get());
          }
        });
    return lines;
  }
}
