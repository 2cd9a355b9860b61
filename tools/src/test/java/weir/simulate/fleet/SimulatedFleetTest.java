package weir.simulate.fleet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static weir.simulate.fleet.SimulatedFleet.TCP;

import java.time.Duration;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import weir.simulate.fleet.SimulatedFleet.Faults;

class SimulatedFleetTest {
  private static final int SEEDS = 6 * Integer.getInteger("weir.fuzz.times", 1);

  /** A fleet that has formed, and fails the test if ever the parts of a cap exceed it. */
  private static SimulatedFleet guarded(int nodes, int customers, Faults faults, long seed) {
    var fleet = new SimulatedFleet(nodes, customers, faults, seed);
    fleet.runFor(8);
    fleet.afterEachRound(
        () -> {
          for (int customer = 0; customer < customers; customer++) {
            double sum = 0;
            for (int node = 0; node < nodes; node++) {
              sum += fleet.part(customer, node);
            }
            if (sum > 1 + 1e-9) {
              throw new AssertionError(
                  "seed %d: parts of %s at %s s".formatted(seed, sum, fleet.seconds()));
            }
          }
        });
    return fleet;
  }

  private static SimulatedFleet withDemands(double... demands) {
    SimulatedFleet fleet = guarded(demands.length, 1, Faults.NONE, 1);
    IntStream.range(0, demands.length).forEach(node -> fleet.setDemand(0, node, demands[node]));
    fleet.runFor(3);
    return fleet;
  }

  private static double nextSecond(SimulatedFleet fleet) {
    fleet.runFor(1.2);
    return fleet.rate(0, fleet.seconds() - 1.2, fleet.seconds() - 0.2);
  }

  @Test
  void aCapIsSplitMaxMinFairly() {
    SimulatedFleet fleet = withDemands(TCP, 2, 0.1, 0);

    assertThat(nextSecond(fleet)).isBetween(0.99, 1.0);
    assertThat(fleet.part(0, 0)).isCloseTo(0.448, within(0.005));
    assertThat(fleet.part(0, 1)).isCloseTo(0.448, within(0.005));
    assertThat(fleet.part(0, 2)).isBetween(0.1, 0.105);
    assertThat(fleet.part(0, 3)).isCloseTo(0.0025, within(0.0002));
  }

  @Test
  void aCustomerBelowItsCapGetsAllThatItAsksAndRoomOnTheOtherNodes() {
    SimulatedFleet fleet = withDemands(0.3, 0, 0, 0);

    assertThat(nextSecond(fleet)).isCloseTo(0.3, within(0.005));
    assertThat(fleet.part(0, 1)).isGreaterThan(0.05);
  }

  @Test
  void theCapFollowsTheTrafficAndItsBooksAreClosedAfterwards() {
    SimulatedFleet fleet = withDemands(TCP, 0, 0);
    fleet.setDemand(0, 0, 0);
    fleet.setDemand(0, 2, TCP);
    fleet.runFor(2);
    assertThat(nextSecond(fleet)).isGreaterThan(0.99);

    fleet.setDemand(0, 2, 0);
    fleet.runFor(2);
    assertThat(fleet.sharedCaps()).isZero();
    assertThat(fleet.part(0, 0)).isEqualTo(1.0 / 3);
  }

  @Test
  void steadyAndLightTrafficCostNoMoreThanHeartbeats() {
    SimulatedFleet idle = withDemands(0, 0, 0);
    SimulatedFleet light = withDemands(0.1, 0.1, 0);
    SimulatedFleet steady = withDemands(TCP, 0, TCP);

    assertThat(bytesInAWhile(light)).isEqualTo(bytesInAWhile(idle));
    assertThat(bytesInAWhile(steady)).isEqualTo(bytesInAWhile(idle));
  }

  private static long bytesInAWhile(SimulatedFleet fleet) {
    long before = fleet.reportBytes();
    fleet.runFor(6);
    return fleet.reportBytes() - before;
  }

  @Test
  void aNodeThatJoinsShapesOnlyOnceTheOthersHaveMadeRoom() {
    SimulatedFleet fleet = withDemands(TCP, 0);
    fleet.start(2);
    fleet.setDemand(0, 2, TCP);
    fleet.afterEachRound(
        () ->
            assertThat(fleet.part(0, 0) + fleet.part(0, 1) + fleet.part(0, 2)).isLessThan(1.0001));
    fleet.runFor(3);

    assertThat(nextSecond(fleet)).isGreaterThan(0.99);
    assertThat(fleet.part(0, 2)).isCloseTo(0.5, within(0.01));
  }

  @Test
  void aKilledNodesPartIsInUseAgainWithinTenSeconds() {
    SimulatedFleet fleet = withDemands(TCP, TCP, 0);
    fleet.kill(0);
    fleet.runFor(8);

    assertThat(nextSecond(fleet)).isGreaterThan(0.99);
  }

  @Test
  void aNodeThatIsCutOffKeepsItsPartsThenItsSliceAndRejoins() {
    SimulatedFleet fleet = withDemands(TCP, 0, 0);
    fleet.isolate(0);
    fleet.runFor(3);
    assertThat(fleet.part(0, 0)).isGreaterThan(0.99);

    fleet.setDemand(0, 1, TCP);
    fleet.runFor(60);
    assertThat(fleet.part(0, 0)).isEqualTo(1.0 / 3);
    assertThat(fleet.part(0, 1)).isCloseTo(0.663, within(0.002));

    fleet.heal();
    fleet.runFor(5);
    assertThat(fleet.part(0, 0)).isCloseTo(0.498, within(0.002));
  }

  @Test
  void aNodeThatOnlyLostEtcdGoesOnSharingAfterEtcdHasForgottenIt() {
    SimulatedFleet fleet = withDemands(TCP, TCP);
    fleet.loseEtcd(1);
    fleet.runFor(10);
    fleet.prune(1);
    fleet.setDemand(0, 0, 0);
    fleet.runFor(10);

    assertThat(fleet.part(0, 1)).isGreaterThan(0.99);
  }

  @Test
  void aNodeThatStopsGivesUpItsSliceAtOnceAndGetsItBackWithoutEtcd() {
    SimulatedFleet fleet = withDemands(TCP, TCP);
    fleet.stop(1);
    fleet.runFor(0.4);
    assertThat(fleet.part(0, 0)).isOne();

    fleet.start(1);
    fleet.prune(1);
    fleet.loseEtcd(1);
    fleet.runFor(10);
    assertThat(fleet.part(0, 0)).isEqualTo(0.5);
  }

  @Test
  void aNodeThatCannotChangeItsPartsForAWhileKeepsItsLoans() {
    SimulatedFleet fleet = withDemands(TCP, 0);
    fleet.stall(0, 20);
    fleet.setDemand(0, 1, TCP);
    fleet.runFor(19);
    assertThat(fleet.part(0, 0)).isGreaterThan(0.99);

    fleet.runFor(3);
    assertThat(fleet.part(0, 1)).isEqualTo(0.5);
  }

  @Test
  void aKilledDaemonStaysDeadWhenItsMachineIsSwitchedOff() {
    SimulatedFleet fleet = withDemands(TCP, TCP);
    fleet.kill(0);
    fleet.runFor(8);
    fleet.isolate(0);
    fleet.runFor(8);

    assertThat(fleet.part(0, 1)).isOne();
  }

  @Test
  void aLateLoanDoesNotMakeASteadyFlowAskForEverything() {
    var faults = new Faults(0.01, 0.05, Duration.ofMillis(500));
    var fleet = new SimulatedFleet(16, 240, faults, 4);
    fleet.runFor(7);
    for (int customer = 0; customer < 240; customer++) {
      fleet.setDemand(customer, customer % 16, TCP);
      fleet.setDemand(customer, (customer + 1 + customer / 16) % 16, 0.28);
    }
    fleet.runFor(4.2);

    assertThat(
            IntStream.range(0, 240)
                .mapToDouble(customer -> fleet.rate(customer, 10, 11))
                .min()
                .orElseThrow())
        .isGreaterThan(0.96);
  }

  @Test
  void aMachineThatStaysSilentLosesItsSliceAfterFiveMinutes() {
    SimulatedFleet fleet = withDemands(TCP, TCP);
    fleet.isolate(0);
    fleet.kill(0);
    fleet.runFor(295);
    assertThat(fleet.part(0, 1)).isEqualTo(0.5);

    fleet.runFor(15);
    assertThat(fleet.part(0, 1)).isEqualTo(1);
  }

  @Test
  void noLossDelayCutOrRestartLiftsTheSumAboveTheCapAndAllRecover() {
    for (int seed = 0; seed < SEEDS; seed++) {
      var random = new SplittableRandom(seed);
      int nodes = 2 + seed % 4;
      var faults = new Faults(0.05 * (seed % 3), 0.1, Duration.ofSeconds(1 + 7 * (seed % 2)));
      SimulatedFleet fleet = guarded(nodes, 4, faults, seed);
      for (int step = 0; step < 150; step++) {
        int node = random.nextInt(nodes);
        switch (random.nextInt(25)) {
          case 0, 1 -> fleet.cut(node, random.nextInt(nodes));
          case 2 -> fleet.isolate(node);
          case 3, 4, 5 -> fleet.heal();
          case 6 -> {
            fleet.kill(node);
            fleet.runFor(2.4); // The least that a daemon takes to start.
            fleet.start(node);
          }
          case 24 -> fleet.loseEtcd(node);
          case 7, 8, 9, 10, 11, 12 -> fleet.setDemand(random.nextInt(4), node, TCP);
          case 13, 14, 15, 16 -> fleet.setDemand(random.nextInt(4), node, random.nextDouble());
          default -> fleet.setDemand(random.nextInt(4), node, 0);
        }
        fleet.runFor(random.nextDouble());
      }
      fleet.heal();
      fleet.setFaults(Faults.NONE);
      IntStream.range(0, nodes).forEach(node -> fleet.setDemand(0, node, node == 1 ? TCP : 0));
      fleet.runFor(10);
      assertThat(fleet.part(0, 1)).as("seed %d", seed).isGreaterThan(0.98);
    }
  }
}
