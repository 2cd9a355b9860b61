package weir.simulate.traffic;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import weir.policy.Outline;
import weir.policy.Outline.HostPlaces;
import weir.simulate.traffic.Workload.Sender;

/** Numbers the sessions and hosts that have traffic, in the order that they are first named. */
final class Senders {
  private final Outline outline;
  private final Map<Integer, HostPlaces> placesBySession = new HashMap<>();
  private final Map<Integer, Integer> indexByNode = new HashMap<>();
  private final List<Sender> senders = new ArrayList<>();

  Senders(Outline outline) {
    this.outline = outline;
    outline.hostPlaces().forEach(places -> placesBySession.put(places.sessionNode(), places));
  }

  boolean isPerHost(int session) {
    return placesBySession.containsKey(session);
  }

  /** The session itself or, if it is per-host, as many of its hosts as are asked for and fit. */
  int[] of(int session, int hosts) {
    String name = outline.name(session);
    HostPlaces places = placesBySession.get(session);
    if (places == null) {
      return new int[] {index(session, () -> name)};
    }
    return IntStream.rangeClosed(1, Math.min(hosts, places.count()))
        .map(host -> index(places.overflowNode() + host, () -> name + "/" + host))
        .toArray();
  }

  int index(int node, Supplier<String> name) {
    return indexByNode.computeIfAbsent(
        node,
        unused -> {
          senders.add(new Sender(name.get(), node));
          return senders.size() - 1;
        });
  }

  List<Sender> list() {
    return List.copyOf(senders);
  }
}
