package weir.wire;

import static java.util.stream.Collectors.joining;
import static weir.lab.Network.customer;
import static weir.policy.Direction.DOWN;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import weir.lab.Flow;
import weir.policy.Direction;

/** A full link is divided as promised. Every flow offers more than it can get. */
@Isolated
class SharesIT {
  private static final Duration WINDOW = Duration.ofSeconds(2);

  @ParameterizedTest(name = "over XDP: {0}")
  @ValueSource(booleans = {false, true})
  void weightsDivideTheLinkAndACapHoldsWhenOthersLeave(boolean isXdp) {
    try (Testbed bed = isXdp ? Testbed.xdp() : Testbed.wired()) {
      bed.start(
          """
          link.rate = 10mbit
          sessions = [
            { name = a, ip = ["100.64.0.1"], weight = 10 }
            { name = b, ip = ["100.64.0.2"], weight = 15 }
            { name = c, ip = ["100.64.0.3"], weight = 25, max = 3mbit }
            { name = d, ip = ["100.64.0.4"], weight = 50 }
          ]
          """);
      ExpectedRates allBusy = new ExpectedRates(bed.capture());
      ExpectedRates lastGone = new ExpectedRates(bed.capture());
      List<Flow> last = new ArrayList<>();
      for (Direction direction : Direction.values()) {
        Flow a = bed.traffic().udp(direction, customer(1), 5_000_000, 300);
        Flow b = bed.traffic().udp(direction, customer(2), 7_000_000, 1_514);
        Flow c = bed.traffic().udp(direction, customer(3), 6_000_000, 700);
        Flow d = bed.traffic().udp(direction, customer(4), 9_000_000, 1_100);
        allBusy.rate("a " + direction, a, 1e6, 2).rate("b " + direction, b, 1.5e6, 2);
        allBusy.rate("c " + direction, c, 2.5e6, 2).rate("d " + direction, d, 5e6, 2);
        lastGone.rate("a " + direction, a, 2.8e6, 2).rate("b " + direction, b, 4.2e6, 2);
        lastGone.rate("c " + direction, c, 3e6, 2);
        last.add(d);
      }
      allBusy.assertMet("Weights", WINDOW);
      last.forEach(Flow::stop);
      lastGone.assertMet("Weights, once the last has stopped", WINDOW);
    }
  }

  @Test
  void aFixedRateHoldsAmongTwoHundredBusySessions() {
    try (Testbed bed = Testbed.wired()) {
      bed.start(
          """
          link.rate = 20mbit
          sessions = [
            { name = fixed, ip = ["100.64.1.1"], min = 10mbit, max = 10mbit }
            %s
          ]
          """
              .formatted(
                  IntStream.rangeClosed(1, 200)
                      .mapToObj(n -> "{ name = s%s, ip = [\"100.64.0.%s\"] }".formatted(n, n))
                      .collect(joining("\n"))));
      List<Flow> small = new ArrayList<>();
      for (int n = 1; n <= 200; n++) {
        small.add(bed.traffic().udp(DOWN, customer(n), 100_000, 400 + 5 * n));
      }
      new ExpectedRates(bed.capture())
          .rate("fixed", bed.traffic().udp(DOWN, customer(257), 16_000_000, 1_000), 10e6, 1.5)
          .total("the small ones together", small, 10e6, 1.5)
          .assertMet("A fixed rate among 200", Duration.ofSeconds(3));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"workers = 0", "readers = 3"})
  void nestedCapsAndSharesHoldAtOnce(String threads) {
    // Of 30, the campus is held to 18 and the town gets the other 12. In the campus, the dorms are
    // held to 6, of which a minimum takes 4. The lab leaves all but 3 of 12 to the library.
    try (Testbed bed = Testbed.wired()) {
      bed.start(
          """
          link { rate = 30mbit, %s }
          groups = [
            { name = campus, max = 18mbit, weight = 20 }
            { name = dorms, parent = campus, max = 6mbit, weight = 20 }
            { name = town }
          ]
          sessions = [
            { name = warden, parent = dorms, ip = ["100.64.0.1"], min = 4mbit, max = 4mbit }
            { name = hall, parent = dorms, ip = ["100.64.0.2"] }
            { name = lab, parent = campus, ip = ["100.64.0.3"], max = 3mbit }
            { name = library, parent = campus, ip = ["100.64.0.4"] }
            { name = shop, parent = town, ip = ["100.64.0.5"], weight = 1 }
            { name = school, parent = town, ip = ["100.64.0.6"], weight = 3 }
          ]
          """
              .formatted(threads));
      String[] names = {"warden", "hall", "lab", "library", "shop", "school"};
      long[] ratesBps = {4_000_000, 2_000_000, 3_000_000, 9_000_000, 3_000_000, 9_000_000};
      ExpectedRates expected = new ExpectedRates(bed.capture());
      for (Direction direction : Direction.values()) {
        for (int i = 0; i < names.length; i++) {
          Flow flow = bed.traffic().udp(direction, customer(i + 1), 2 * ratesBps[i], 900 + 100 * i);
          expected.rate(names[i] + " " + direction, flow, (double) ratesBps[i], 1);
        }
      }
      expected.assertMet("Nested groups", Duration.ofSeconds(3));
    }
  }
}
