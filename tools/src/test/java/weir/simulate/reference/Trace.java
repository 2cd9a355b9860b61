package weir.simulate.reference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.assertj.core.data.Offset;

/**
 * Packets that a test lists, and what became of them. Flows count from 1 here, as in the papers.
 */
final class Trace implements Server.Fates {
  static final double UNCAPPED = Double.POSITIVE_INFINITY;
  static final Offset<Double> EXACTLY = within(1e-8);

  private final List<Packet> packets = new ArrayList<>();
  private final List<Packet> sent = new ArrayList<>();
  private final Map<Packet, Double> exits = new HashMap<>();
  private final Map<Packet, Double> fluidStarts = new HashMap<>();
  private int dropped;
  private long decisions;

  static double[] values(double... numbers) {
    return numbers;
  }

  /** Shares of a link of rate 1, in proportion to the weights. */
  static double[] shares(double... weights) {
    double sum = Arrays.stream(weights).sum();
    return Arrays.stream(weights).map(weight -> weight / sum).toArray();
  }

  /** Bursts of packets of size 1 or, if mixed, of 1/4 to 1, at quarter seconds. */
  static Trace random(Random random, int flows, boolean isMixed) {
    var trace = new Trace();
    for (int burst = 0; burst < 4 * flows; burst++) {
      double bits = isMixed ? (1 + random.nextInt(4)) / 4.0 : 1;
      trace.add(1 + random.nextInt(flows), 1 + random.nextInt(4), bits, random.nextInt(120) / 4.0);
    }
    return trace;
  }

  /** Adds packets of size 1. */
  Trace add(int flow, int count, double atSeconds) {
    return add(flow, count, 1, atSeconds);
  }

  Trace add(int flow, int count, double bits, double atSeconds) {
    for (int i = 0; i < count; i++) {
      packets.add(new Packet(flow - 1, bits, atSeconds, false));
    }
    return this;
  }

  /** Adds a packet of size 1 for each letter: M is mandatory and O optional. */
  Trace add(int flow, String marks, double atSeconds) {
    marks.chars().forEach(mark -> add(new Packet(flow - 1, 1, atSeconds, mark == 'M')));
    return this;
  }

  Trace add(Packet packet) {
    packets.add(packet);
    return this;
  }

  Trace through(PacketScheduler scheduler) {
    return through(1, scheduler);
  }

  Trace through(double linkBps, PacketScheduler scheduler) {
    return play(new PacketLink(linkBps, scheduler, this));
  }

  Trace throughFluid(int flows, UnaryOperator<double[]> sharing) {
    return play(new FluidLink(flows, sharing, fluidStarts::put, this::onSent));
  }

  /** Through GPS-M on a link of rate 1. */
  Trace throughFluid(double[] shares, double[] caps) {
    return throughFluid(
        shares.length,
        demands -> {
          double[] wanted = new double[demands.length];
          Arrays.setAll(wanted, flow -> Math.min(demands[flow], caps[flow]));
          return WaterFilling.inProportion(1, shares, wanted);
        });
  }

  /** The same arrivals, not yet played. */
  Trace copy() {
    var copy = new Trace();
    packets.forEach(p -> copy.add(new Packet(p.flow, p.bits, p.arrivalSeconds, p.isMandatory)));
    return copy;
  }

  private Trace play(Server server) {
    packets.sort(Comparator.comparingDouble(Packet::arrivalSeconds));
    for (Packet packet : packets) {
      while (Ties.isBefore(server.nextSeconds(), packet.arrivalSeconds)) {
        server.step();
      }
      server.arrive(packet);
    }
    while (Double.isFinite(server.nextSeconds())) {
      server.step();
    }
    assertThat(sent.size() + dropped).as("sent or dropped").isEqualTo(packets.size());
    decisions = server.decisions();
    return this;
  }

  @Override
  public void onSent(Packet packet, double nowSeconds) {
    sent.add(packet);
    exits.put(packet, nowSeconds);
  }

  @Override
  public void onDropped(Packet packet) {
    dropped++;
  }

  int dropped() {
    return dropped;
  }

  long decisions() {
    return decisions;
  }

  /** One digit for each packet sent. */
  String order() {
    return sent.stream().map(packet -> "" + (packet.flow + 1)).collect(Collectors.joining());
  }

  /** In the order of leaving. */
  List<Packet> sent() {
    return sent;
  }

  List<Packet> sent(int flow) {
    return sent.stream().filter(packet -> packet.flow == flow - 1).toList();
  }

  double exit(Packet packet) {
    return Objects.requireNonNull(exits.get(packet));
  }

  double[] exits(int flow) {
    return sent(flow).stream().mapToDouble(this::exit).toArray();
  }

  double lastExit(int flow) {
    return Arrays.stream(exits(flow)).max().orElseThrow();
  }

  double[] fluidStarts(int flow) {
    return sent(flow).stream()
        .mapToDouble(packet -> Objects.requireNonNull(fluidStarts.get(packet)))
        .toArray();
  }

  double worstDelay(int flow) {
    return sent(flow).stream().mapToDouble(p -> exit(p) - p.arrivalSeconds).max().orElseThrow();
  }

  /** Each flow's rate, counting the packets that left after one time and up to another. */
  double[] rates(int flows, double fromSeconds, double toSeconds) {
    double[] rates = new double[flows];
    for (Packet packet : sent) {
      if (Ties.isBefore(fromSeconds, exit(packet)) && Ties.isAtOrBefore(exit(packet), toSeconds)) {
        rates[packet.flow] += packet.bits / (toSeconds - fromSeconds);
      }
    }
    return rates;
  }
}
