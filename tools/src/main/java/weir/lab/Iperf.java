package weir.lab;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import weir.policy.Direction;

/** TCP as an operator would measure it. This alone in the lab needs iperf3 installed. */
public final class Iperf {
  private Iperf() {}

  /**
   * The payload rate that the receiver saw between customer 1 and the wan host.
   *
   * @param time rounded up to whole seconds
   * @param options for the client, such as {@code --congestion cubic}
   */
  public static double rateBps(
      Network network, Direction direction, Duration time, String... options) {
    List<String> client = new ArrayList<>(List.of("iperf3", "--json"));
    client.addAll(List.of("--client", Network.WAN_HOST.getHostAddress()));
    client.addAll(List.of("--bind", Network.customer(1).getHostAddress()));
    client.addAll(direction == Direction.DOWN ? List.of("--reverse") : List.of());
    client.addAll(List.of("--time", Long.toString(time.plusMillis(999).toSeconds())));
    client.addAll(List.of(options));
    Process server =
        network.wan().start(new ProcessBuilder("iperf3", "--server", "--one-off", "--forceflush"));
    try {
      if (server.inputReader().lines().noneMatch(line -> line.contains("listening"))) {
        throw new IllegalStateException("iperf3 did not start; is it installed?");
      }
      return new ObjectMapper()
          .readTree(network.lan().run(client.toArray(String[]::new)))
          .requiredAt("/end/sum_received/bits_per_second")
          .doubleValue();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      Wait.exit(server.destroyForcibly(), Duration.ofSeconds(10));
    }
  }
}
