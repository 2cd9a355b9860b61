package weir.control;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.stream.Stream;
import weir.lab.Flow;
import weir.lab.Namespace.Outcome;
import weir.lab.Wait;
import weir.wire.Testbed;

/** Works a testbed's daemon: by the real commands, or straight through its socket to save time. */
record Operator(Testbed bed) {
  static final Duration PATIENCE = Duration.ofSeconds(30);

  String socket() {
    return bed.scratch().resolve("control.sock").toString();
  }

  Outcome attempt(String... arguments) {
    return bed.weir(
        Stream.concat(Stream.of(arguments), Stream.of("-c", bed.configurationFile().toString()))
            .toArray(String[]::new));
  }

  String run(String... arguments) {
    Outcome outcome = attempt(arguments);
    assertThat(outcome.status()).as(outcome.errors()).isZero();
    return outcome.output();
  }

  <A> A ask(Request<A> request) {
    try {
      return new ControlClient(bed.scratch().resolve("control.sock")).ask(request);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits until the flow's last half second, at the receiver, is within 5 % of the rate. */
  void awaitRate(Flow flow, double rateBps) {
    long startNanos = Wait.epochNanos();
    long windowNanos = 500_000_000;
    Wait.until(
        "a rate of " + rateBps,
        PATIENCE,
        () -> {
          long nowNanos = Wait.epochNanos();
          long bytes = bed.capture().of(flow).between(nowNanos - windowNanos, nowNanos).bytes();
          return nowNanos - startNanos > windowNanos
              && Math.abs(8e9 * bytes / windowNanos / rateBps - 1) < 0.05;
        });
  }
}
