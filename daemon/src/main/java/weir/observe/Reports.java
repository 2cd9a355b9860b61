package weir.observe;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.observe.Member.Kind;
import weir.observe.api.MemberTable;
import weir.observe.api.Ranking;
import weir.observe.metrics.DaemonMetrics;
import weir.observe.sample.History;
import weir.observe.sample.LinkSampler;
import weir.observe.sample.MemberSampler;
import weir.observe.sample.SeenHost;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Policy;
import weir.policy.Prefix;
import weir.shape.Plan;

/**
 * What the status page and the commands show. Any thread may ask, but not an event loop: the first
 * question about members in a while takes half a second, in which their rates are measured.
 */
public final class Reports implements AutoCloseable {
  private final ScheduledExecutorService ticker =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("weir-sample", true));
  private final long startNanos = System.nanoTime();
  private final Observed daemon;
  private final LinkSampler link;
  private final MemberSampler members;

  public Reports(Observed daemon) {
    this.daemon = daemon;
    link = new LinkSampler(daemon, startNanos);
    members = new MemberSampler(daemon);
    var unused = ticker.scheduleWithFixedDelay(this::tick, 1, 1, SECONDS);
  }

  public Status status() {
    long nowNanos = System.nanoTime();
    Vitals vitals = daemon.vitals();
    Outline outline = daemon.shaper(DOWN).sessions().plan().outline();
    Policy policy = outline.policy();
    return new Status(
        DaemonMetrics.VERSION,
        NANOSECONDS.toSeconds(nowNanos - startNanos),
        vitals.healthy(),
        vitals.ready(),
        policy.discipline().key(),
        policy.groups().size(),
        outline.sessionCount() - 1,
        Math.max(hosts(DOWN, nowNanos), hosts(UP, nowNanos)),
        vitals.overrides(),
        vitals.ports(),
        vitals.loops().stream().map(loop -> link.loop(loop.name())).toList(),
        vitals.reloads(),
        link.link(DOWN, nowNanos),
        link.link(UP, nowNanos),
        policy.link().observe(),
        vitals.forwarding(),
        daemon.warnings(),
        daemon.rateCause("", null),
        daemon.fleet());
  }

  @API(status = INTERNAL)
  public History history() {
    return link.history();
  }

  /** The plan that the shapers enforce, whose caps are this node's parts. Empty outside a fleet. */
  @API(status = INTERNAL)
  public Optional<Plan> partsInFleet() {
    return Optional.ofNullable(daemon.fleet()).map(fleet -> daemon.shaper(DOWN).sessions().plan());
  }

  /** The members that hold others: groups and per-host sessions. */
  public Listing groups(Query query) {
    return list(query, EnumSet.of(Kind.GROUP, Kind.PER_HOST));
  }

  /** The members that have queues: sessions and hosts. */
  public Listing sessions(Query query) {
    return list(query, EnumSet.of(Kind.SESSION, Kind.HOST));
  }

  /** A group or session or, given its IP or MAC address, a host of a per-host session. */
  public Optional<Detail> detail(String name, @Nullable String host) {
    return members.ask((down, up) -> new MemberTable(down, up, daemon).detail(name, host));
  }

  /** The host that has this IP address, or was the last seen with it. */
  @API(status = INTERNAL)
  public Optional<SeenHost> hostAt(Prefix address) {
    long nowNanos = System.nanoTime();
    return SeenHost.find(daemon, table -> table.nodeOfAddress(address, nowNanos), nowNanos);
  }

  @API(status = INTERNAL)
  public Optional<SeenHost> hostWithMac(long mac) {
    long nowNanos = System.nanoTime();
    return SeenHost.find(daemon, table -> table.nodeOfMac(mac, nowNanos), nowNanos);
  }

  /** Whether a per-host session has lately had no place for some host. */
  @API(status = INTERNAL)
  public boolean isOverflowing(String session) {
    long nowNanos = System.nanoTime();
    return Stream.of(DOWN, UP)
        .map(direction -> daemon.shaper(direction).sessions())
        .anyMatch(
            counts ->
                counts.hostTables().stream()
                    .anyMatch(
                        table ->
                            table.isOverflowing(nowNanos)
                                && counts
                                    .plan()
                                    .outline()
                                    .name(table.places().sessionNode())
                                    .equals(session)));
  }

  @API(status = INTERNAL)
  public @Nullable RateCause rateCause(String name, @Nullable Host host) {
    return daemon.rateCause(name, host);
  }

  @Override
  public void close() {
    ticker.shutdownNow();
  }

  private Listing list(Query query, Set<Kind> kinds) {
    return members.ask((down, up) -> Ranking.list(new MemberTable(down, up, daemon), query, kinds));
  }

  private int hosts(Direction direction, long nowNanos) {
    return daemon.shaper(direction).sessions().hostTables().stream()
        .mapToInt(table -> table.heldPlaces(nowNanos))
        .sum();
  }

  private void tick() {
    link.tick(System.nanoTime(), System.currentTimeMillis());
    members.forgetIfOld();
    daemon.watchTraffic();
  }
}
