package weir.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.lab.Network.customer;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import weir.lab.Daemon;
import weir.lab.Metrics;
import weir.lab.Metrics.Account;
import weir.lab.Network;
import weir.lab.Wait;
import weir.policy.Direction;

/** The daemon's counts add up in every scrape, and agree with the kernel's at both hosts. */
class AccountingIT {
  private static final Duration PATIENCE = Duration.ofSeconds(20);

  @Test
  void everyFrameIsSentDroppedOrQueued() {
    try (Testbed bed = Testbed.wired()) {
      Daemon weir =
          bed.start(
              """
              link.rate = 20mbit
              sessions = [
                { name = codel, ip = ["100.64.0.1"] }
                { name = fifo, ip = ["100.64.0.2"], queue = fifo, max = 2mbit }
                { name = policed, ip = ["100.64.0.3"], police { rate = 1mbit } }
              ]
              """);
      for (Direction direction : Direction.values()) {
        bed.traffic().udp(direction, customer(1), 30_000_000, 1_514);
        bed.traffic().udp(direction, customer(2), 8_000_000, 700);
        bed.traffic().udp(direction, customer(3), 2_000_000, 100);
        bed.traffic().udp(direction, customer(4), 1_000_000, 60);
      }
      long mostQueued = 0;
      for (int scrape = 0; scrape < 20; scrape++) {
        Wait.sleep(Duration.ofMillis(50));
        Metrics metrics = weir.metrics();
        for (Direction direction : Direction.values()) {
          assertThat(metrics.account(direction)).matches(Account::isBalanced);
          mostQueued = Math.max(mostQueued, metrics.account(direction).queued());
        }
      }
      assertThat(mostQueued).isPositive();

      bed.traffic().stopAll();
      for (Direction direction : Direction.values()) {
        Wait.until(
            "the daemon's counts " + direction + " to be the kernel's",
            PATIENCE,
            () -> weir.metrics().account(direction).equals(kernelAccount(bed, direction)));
        System.out.println(direction + ": " + kernelAccount(bed, direction));
        assertThat(weir.metrics().account(direction).dropped()).isPositive();
      }
    }
  }

  /** With empty queues, whatever left one host and did not reach the other was dropped. */
  private static Account kernelAccount(Testbed bed, Direction direction) {
    long offered = bed.network().sender(direction).counters(Network.HOST_PORT).sentFrames();
    long arrived = bed.network().receiver(direction).counters(Network.HOST_PORT).receivedFrames();
    return new Account(offered, arrived, offered - arrived, 0);
  }
}
