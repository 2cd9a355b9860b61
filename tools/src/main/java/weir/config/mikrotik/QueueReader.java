package weir.config.mikrotik;

import static weir.policy.Rates.UNLIMITED_BPS;
import static weir.policy.ShareChange.lower;
import static weir.policy.Wording.quote;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import weir.config.Values;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.policy.AddressText;
import weir.policy.BadInputException;
import weir.policy.BurstCap;
import weir.policy.Direction;
import weir.policy.Limits;
import weir.policy.Origin;
import weir.policy.PerHost;
import weir.policy.Prefix;
import weir.policy.Rates;
import weir.policy.Selector.VlanId;
import weir.policy.Share;
import weir.policy.ShareChange;
import weir.policy.Wording;

/** Reads the keys of a simple queue, and of the queue types that it names. */
final class QueueReader {
  private static final int REMEMBERED_RATES = 10_000;
  private static final long SHORTEST_BURST_MILLIS = 100;
  private static final long LONGEST_BURST_MILLIS = 3_600_000;
  private static final List<Prefix> EVERYBODY =
      List.of(new Prefix(false, 0, 0, 0), new Prefix(true, 0, 0, 0));
  private static final Set<String> KEYS =
      Set.of(
          ("name comment disabled parent target target-addresses target-address dst dst-address"
                  + " interface direction max-limit limit-at burst-limit burst-threshold burst-time"
                  + " time queue priority packet-marks p2p bucket-size place-before")
              .split(" ", -1));

  private final Export export;
  private final ImportNotes notes;
  private final Map<String, Rates> knownRates = new HashMap<>();
  private final Map<String, Rates> knownMillis = new HashMap<>();
  private final Map<Share, Share> shares = new HashMap<>();

  QueueReader(Export export, ImportNotes notes) {
    this.export = export;
    this.notes = notes;
  }

  SimpleQueue read(String name, ExportCommand keys) {
    keys.values().forEach(QueueReader::checkKey);
    var queue = new SimpleQueue(name, keys.origin());
    String comment = Values.tidy(keys.value("comment").replace("" + ExportReader.COMPUTED, ""));
    queue.comment = comment.isEmpty() ? null : comment;
    readTargets(keys, queue);
    Rates max = lower(caps(rates(keys, "max-limit")), total(keys));
    Rates min = rates(keys, "limit-at");
    if (keys.value("direction").equals("upload")) {
      max = new Rates(UNLIMITED_BPS, max.upBps());
    } else if (keys.value("direction").equals("download")) {
      max = new Rates(max.downBps(), UNLIMITED_BPS);
    }
    queue.share =
        withBurst(
            new Share(lower(min, max), max, 1),
            rates(keys, "burst-limit"),
            rates(keys, "burst-threshold"),
            knownMillis.computeIfAbsent(
                keys.value("burst-time"), text -> RouterOsText.pair(text, RouterOsText::millis)),
            keys.origin());
    readTypes(keys, queue);
    queue.share = shares.computeIfAbsent(queue.share, first -> first);
    if (!keys.value("time").isEmpty()) {
      Share share = queue.share;
      queue.window =
          RouterOsText.window(
              keys.value("time"), new ShareChange(share.min(), share.max(), ShareChange.UNSET));
    }
    String priority = keys.value("priority");
    if (!priority.isEmpty() && !priority.equals("8/8") && !priority.equals("8")) {
      notes.approximated(
          keys.origin(), "priority has no equivalent: Weir shares spare capacity by weight");
    }
    return queue;
  }

  private static void checkKey(String key, String value) {
    if (!KEYS.contains(key) && !key.startsWith("total-")) {
      throw new UnreadableException(
          "a simple queue has no key " + quote(key) + Wording.hint(key, KEYS));
    }
    if (value.indexOf(ExportReader.COMPUTED) >= 0 && !key.equals("comment")) {
      throw new UnreadableException(
          "only running this script can tell its " + key + "; import what the router exports");
    }
  }

  private void readTargets(ExportCommand keys, SimpleQueue queue) {
    String marks = keys.value("packet-marks");
    if ((!marks.isEmpty() && !marks.equals("no-mark")) || !keys.value("p2p").isEmpty()) {
      notes.leftOut(
          keys.origin(),
          "firewall marks pick this queue's traffic, and they are not read: give its session a match");
      return;
    }
    String list =
        keys.value(
            "target",
            keys.values().containsKey("target-address") ? "target-address" : "target-addresses");
    if (list.isEmpty() && !keys.value("interface").matches("|all")) {
      list = keys.value("interface");
    }
    List<Prefix> targets = new ArrayList<>(list.isEmpty() ? EVERYBODY : List.of());
    List<VlanId> vlans = new ArrayList<>(0);
    for (String target : list.isEmpty() ? new String[0] : list.split(",", -1)) {
      if (RouterOsText.isAddress(target)) {
        targets.addAll(RouterOsText.prefixes(target));
      } else {
        readInterface(target, keys.origin(), targets, vlans);
      }
    }
    if (list.isEmpty()) {
      notes.add(keys.origin(), "a queue with no target takes everybody's traffic");
    }
    queue.targets = targets;
    queue.vlans = vlans;
    String remote = keys.value("dst", "dst-address");
    if (RouterOsText.isAddress(remote) && !remote.endsWith("/0")) {
      queue.remotes = RouterOsText.prefixes(remote);
    } else if (!remote.isEmpty() && !remote.endsWith("/0")) {
      notes.approximated(
          keys.origin(),
          "dst=" + remote + " was taken for the uplink, which all that Weir shapes crosses");
    }
  }

  private void readInterface(String name, Origin origin, List<Prefix> targets, List<VlanId> vlans) {
    List<String> networks = export.networks.get(name);
    String vlan = export.vlans.get(name);
    if (networks != null) {
      networks.forEach(network -> targets.addAll(RouterOsText.prefixes(network)));
      notes.approximated(origin, "an interface as a target became the networks that it has");
    } else if (vlan != null) {
      try {
        vlans.add(AddressText.vlan(vlan));
      } catch (BadInputException refusal) {
        throw new UnreadableException(name + ": " + refusal.getMessage());
      }
      notes.approximated(
          origin,
          "a VLAN interface as a target became its tag, which Weir tries after every address");
    } else {
      notes.leftOut(
          origin,
          "the export gives no address of the target " + quote(name) + ": give its session an ip");
    }
  }

  private Rates total(ExportCommand keys) {
    Rates total = caps(rates(keys, "total-max-limit"));
    if (!total.equals(Rates.UNLIMITED)) {
      notes.approximated(
          keys.origin(), "total-max-limit now caps each direction, and not their sum");
    }
    if (!rates(keys, "total-limit-at").equals(Rates.ZERO)
        || !rates(keys, "total-burst-limit").equals(Rates.ZERO)) {
      notes.approximated(keys.origin(), "total-limit-at and total-burst-limit have no equivalent");
    }
    return total;
  }

  /**
   * RouterOS allows the burst rate while the mean over a time is under a threshold. From rest, that
   * lasts for threshold × time / rate, and for ever if the threshold is not below the rate.
   */
  private Share withBurst(Share share, Rates limit, Rates threshold, Rates millis, Origin origin) {
    long[] max = new long[2];
    long[] burst = new long[2];
    long lengthMillis = LONGEST_BURST_MILLIS;
    for (Direction way : Direction.values()) {
      int i = way == Direction.DOWN ? 0 : 1;
      max[i] = share.max().bps(way);
      if (limit.bps(way) > max[i] && threshold.bps(way) > 0 && millis.bps(way) > 0) {
        double part = (double) threshold.bps(way) / (double) limit.bps(way);
        max[i] = part >= 1 ? limit.bps(way) : max[i];
        burst[i] = part >= 1 ? 0 : limit.bps(way);
        lengthMillis =
            part >= 1
                ? lengthMillis
                : Math.min(lengthMillis, Math.round(part * (double) millis.bps(way)));
        notes.approximated(
            origin,
            part >= 1
                ? "a burst whose threshold is not below its limit never ends, so that limit is the cap"
                : "a burst lasts as it would from rest, the shorter of its directions, and is earned back under the cap");
      }
    }
    Duration length = Duration.ofMillis(Math.max(SHORTEST_BURST_MILLIS, lengthMillis));
    BurstCap cap =
        burst[0] + burst[1] == 0 ? null : new BurstCap(new Rates(burst[0], burst[1]), length);
    return new Share(share.min(), new Rates(max[0], max[1]), 1, cap);
  }

  /** PCQ gives each host a queue, if it tells them apart by the customer's address. */
  private void readTypes(ExportCommand keys, SimpleQueue queue) {
    String names = keys.value("queue");
    if (names.isEmpty()) {
      return;
    }
    ExportCommand up = pcq(names.substring(0, (names + "/").indexOf('/')), "src", keys.origin());
    ExportCommand down = pcq(names.substring(names.indexOf('/') + 1), "dst", keys.origin());
    if (up == null && down == null) {
      return;
    }
    var each = new Share(Rates.ZERO, caps(ofTypes(down, up, "pcq-rate")), 1);
    var millis = new Rates(burstMillis(down), burstMillis(up));
    each =
        withBurst(
            each,
            ofTypes(down, up, "pcq-burst-rate"),
            ofTypes(down, up, "pcq-burst-threshold"),
            millis,
            keys.origin());
    String bits =
        down != null
            ? down.value("pcq-dst-address6-mask")
            : up == null ? "" : up.value("pcq-src-address6-mask");
    int ipv6Bits =
        bits.matches("[1-9]\\d?|1[01]\\d|12[0-8]")
            ? Integer.parseInt(bits)
            : PerHost.DEFAULT_IPV6_PREFIX_BITS;
    boolean isOneHost =
        queue.targets.size() == 1
            && queue.targets.get(0).lengthBits() == queue.targets.get(0).addressBits();
    if (isOneHost && each.burst() == null && queue.share.burst() == null && queue.vlans.isEmpty()) {
      Rates max = lower(queue.share.max(), each.max());
      queue.share = new Share(lower(queue.share.min(), max), max, 1);
    } else {
      queue.perHost =
          new PerHost(each, false, ipv6Bits, PerHost.DEFAULT_LIMIT, PerHost.DEFAULT_IDLE_TIMEOUT);
    }
  }

  private @Nullable ExportCommand pcq(String name, String side, Origin origin) {
    ExportCommand type = export.types.get(name);
    if (type == null) {
      notes.leftOut(
          origin,
          "the queue type %s is not in the export, so any rate for each host is lost. Save it with /queue export"
              .formatted(quote(name)));
      return null;
    } else if (!type.value("kind").equals("pcq")) {
      if (!type.value("cake-bandwidth").matches("|0.*")) {
        notes.leftOut(type.origin(), "cake-bandwidth is not carried over: only max-limit is");
      }
      return null;
    }
    String classifier = type.value("pcq-classifier");
    if (!classifier.contains(side + "-address")) {
      notes.leftOut(
          origin,
          "the PCQ type %s does not go by the customer's address here, so it and its rate are left out"
              .formatted(quote(name)));
      return null;
    } else if (classifier.contains(",")
        || !type.value("pcq-" + side + "-address-mask").matches("|32")) {
      notes.approximated(
          origin, "the PCQ type %s now gives its rate to each host".formatted(quote(name)));
    }
    if (type.origin().line() > 0) {
      notes.carried(type.origin(), "PCQ types");
    }
    return type;
  }

  private Rates ofTypes(@Nullable ExportCommand down, @Nullable ExportCommand up, String key) {
    return new Rates(
        down == null ? 0 : rates(down, key).downBps(), up == null ? 0 : rates(up, key).upBps());
  }

  private static long burstMillis(@Nullable ExportCommand type) {
    return type == null
        ? 0
        : RouterOsText.millis(type.values().getOrDefault("pcq-burst-time", "10s"));
  }

  private Rates rates(ExportCommand keys, String key) {
    String text = keys.value(key);
    Rates rates = knownRates.get(text);
    if (rates == null) {
      Rates exact = RouterOsText.pair(text, RouterOsText::rateBps);
      rates = new Rates(accepted(exact.downBps()), accepted(exact.upBps()));
      if (!rates.equals(exact)) {
        notes.approximated(keys.origin(), "a rate below Weir's range became 1 kbit/s");
      } else if (knownRates.size() < REMEMBERED_RATES) {
        knownRates.put(text, rates);
      }
    }
    return rates;
  }

  private static long accepted(long rateBps) {
    return rateBps == 0 ? 0 : Math.max(rateBps, Limits.MIN_RATE_BPS);
  }

  private static Rates caps(Rates limits) {
    return new Rates(
        limits.downBps() == 0 ? UNLIMITED_BPS : limits.downBps(),
        limits.upBps() == 0 ? UNLIMITED_BPS : limits.upBps());
  }
}
