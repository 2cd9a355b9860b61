package weir.bench;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import weir.lab.Daemon;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Scratch;
import weir.lab.Wait;
import weir.policy.RateText;

/** The one network of a run, into whose middle each contender is put in turn. */
final class BenchNetwork {

  private final Network network;
  private final Options options;
  private final Scratch scratch;

  /** A contender cannot hold a policy, which is a result and not a failure of the run. */
  static final class BeyondLimit extends RuntimeException {
    private static final long serialVersionUID = 1;

    BeyondLimit(String message) {
      super(message);
    }
  }

  BenchNetwork(Network network, Options options) {
    this.network = network;
    this.options = options;
    scratch = network.own(new Scratch());
  }

  Network network() {
    return network;
  }

  Options options() {
    return options;
  }

  /** The chosen contenders that shape. */
  List<DeviceUnderTest> shapers() {
    return options.contenders.stream()
        .filter(contender -> contender != DeviceUnderTest.BRIDGE)
        .toList();
  }

  /** Runs one trial for each of a table's contenders. */
  void compare(ResultTable table, BenchPolicies plans, Consumer<DeviceUnderTest> trial) {
    for (DeviceUnderTest contender : table.contenders()) {
      table.attempt(
          String.format(Locale.ROOT, "%s with %,d sessions", contender, plans.sessions()),
          () -> with(contender, plans, () -> trial.accept(contender)));
    }
  }

  /** Runs a trial while the contender carries the traffic, on a bridge. */
  void with(DeviceUnderTest contender, BenchPolicies plans, Runnable trial) {
    System.err.printf("%s with %,d sessions%n", contender, plans.sessions());
    switch (contender) {
      case BRIDGE -> withBridge(trial);
      case HTB -> withBridge(() -> withHtb(plans, trial));
      case WEIR, XDP ->
          withBridge(() -> withDaemon(configure(contender, plans), daemon -> trial.run()));
    }
  }

  /** The same for a Weir with one more line of configuration. */
  void withWeir(BenchPolicies plans, String setting, Consumer<Daemon> trial) {
    withBridge(() -> withDaemon(configure(DeviceUnderTest.WEIR, plans, setting), trial));
  }

  Path configure(DeviceUnderTest contender, BenchPolicies plans) {
    return configure(contender, plans, "");
  }

  private Path configure(DeviceUnderTest contender, BenchPolicies plans, String setting) {
    String kind = contender == DeviceUnderTest.XDP ? "xdp:" : "";
    scratch.write("plans.csv", plans.csv());
    return scratch.write(
        "weir.conf",
        """
        link { lan = "%slan0", wan = "%swan0", rate = %s }
        customers = "plans.csv"
        %s
        %s
        """
            .formatted(
                kind,
                kind,
                RateText.exact(plans.linkBps()),
                Daemon.privateFiles(scratch),
                String.join("\n", options.settings) + "\n" + setting));
  }

  Daemon launch(Path configuration) {
    return new Daemon(network.middle(), Daemon.command(configuration));
  }

  private void withDaemon(Path configuration, Consumer<Daemon> trial) {
    Daemon daemon = launch(configuration);
    try {
      trial.accept(daemon.awaitReady());
    } finally {
      daemon.stop();
    }
  }

  private void withBridge(Runnable trial) {
    Namespace middle = network.middle();
    middle.sysctl("net.bridge.bridge-nf-call-iptables", "0");
    middle.wiring().addBridge(Network.BRIDGE, Network.LAN_PORT, Network.WAN_PORT);
    try {
      middle.run(
          "bridge", "fdb", "add", Packets.SINK_MAC, "dev", Network.LAN_PORT, "master", "static");
      trial.run();
    } finally {
      middle.run("ip", "link", "delete", Network.BRIDGE);
    }
  }

  private void withHtb(BenchPolicies plans, Runnable trial) {
    if (plans.sessions() > Htb.MOST_CLASSES) {
      throw new BeyondLimit("class ids have 16 bits");
    }
    String batch = scratch.write("htb", Htb.batch(plans)).toString();

    try {
      Process tc = network.middle().start(new ProcessBuilder("tc", "-batch", batch).inheritIO());
      if (!Wait.hasEnded(tc, options.htbLimit)) {
        Wait.exit(tc.destroyForcibly(), options.htbLimit);
        throw new BeyondLimit("not loaded in " + options.htbLimit.toSeconds() + " s");
      }
      if (tc.exitValue() != 0) {
        throw new IllegalStateException("tc refused the set-up");
      }
      trial.run();
    } finally {
      network.middle().attempt("tc", "qdisc", "del", "dev", Htb.device(plans.direction()), "root");
    }
  }
}
