package weir.config;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import weir.policy.BadInputException;
import weir.policy.Origin;
import weir.policy.Session;

class HeapBudgetTest {
  @Test
  void sessionsThatFitAsWrittenAreRefusedIfTheirSchedulesWouldNot() {
    Session scheduled =
        ConfigReader.read(
                "weir.conf",
                """
                link { lan = a, wan = b, rate = 100mbit }
                sessions = [
                  { name = a, vlan = 7, schedule = [{ from = "18:00", to = "23:00", max = 1mbit }] }
                ]
                """)
            .policy()
            .sessions()
            .get(0);
    long count = Runtime.getRuntime().maxMemory() / 2_100;
    long extraBytes = count * HeapBudget.extraBytes(scheduled);

    HeapBudget.admitGrowth(Origin.BUILT_IN, count, 0, 0);
    assertThatThrownBy(() -> HeapBudget.admitGrowth(Origin.BUILT_IN, count, 0, extraBytes))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("need a heap of");
  }
}
