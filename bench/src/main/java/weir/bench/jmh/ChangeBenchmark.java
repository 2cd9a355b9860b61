package weir.bench.jmh;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import weir.linux.Memory;
import weir.policy.AddressText;
import weir.policy.Direction;
import weir.policy.Origin;
import weir.policy.Outline;
import weir.policy.PerHost;
import weir.policy.PolicyEdit;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.Tree;
import weir.shape.Plan;
import weir.shape.Shaper;

/** The engine's part of one change: edit the plan, and put it in force in both directions. */
public class ChangeBenchmark extends Brief {
  @Param({"wf2q-m", "dual-rate"})
  public String scheduler = "";

  private final Map<Direction, Shaper> shapers = new EnumMap<>(Direction.class);
  private Plan plan;
  private long changes;

  @Setup
  public void start() {
    plan = Plan.compile(Load.CAPPED.policy(scheduler, sessions), Tree.USUAL_FRAME_BYTES);
    for (Direction direction : Direction.values()) {
      shapers.put(
          direction,
          new Shaper(plan, direction, Memory.map(1 << 26), new LastSessionEgress(1), 0, 0));
    }
  }

  @Benchmark
  public void setRate() {
    Session customer = nextCustomer();
    var share = new Share(Rates.ZERO, Rates.both(1_000_000 * (1 + changes % 7)), 1);
    apply(PolicyEdit.put(customer.withShare(share)));
  }

  /** Two changes. */
  @Benchmark
  public void removeAndAdd() {
    Session customer = nextCustomer();
    apply(PolicyEdit.remove(customer.name()));
    apply(PolicyEdit.put(customer));
  }

  /** Two changes, of a session with 256 places for hosts. */
  @Benchmark
  public void addAndRemovePerHost() {
    var subnet = new Selector.Ip(AddressText.prefix("198.51.100.0/24"), Origin.BUILT_IN);
    Session guests = Session.of("guests", null, Share.DEFAULT, List.of(subnet));
    apply(PolicyEdit.put(guests.withPerHost(PerHost.of(Share.DEFAULT))));
    apply(PolicyEdit.remove(guests.name()));
  }

  private Session nextCustomer() {
    Outline outline = plan.outline();
    return outline.session(outline.node("customer-" + (1 + ++changes * 7_919 % sessions)));
  }

  private void apply(PolicyEdit edit) {
    plan = plan.edit(edit);
    shapers.values().forEach(shaper -> shaper.apply(shaper.prepare(plan), changes * 1_000_000));
  }
}
