package weir.classify;

import static weir.classify.PrefixTable.NO_MATCH;

import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import weir.classify.Claims.Claim;
import weir.classify.Claims.Kind;
import weir.policy.Prefix;

/** The sessions that an edit may take frames from. It errs on the side of naming too many. */
final class Losers {
  /** A table with more claims than this is not listed: the answer is then "anyone". */
  private static final int MOST_LISTED = 256;

  private final Claims before;
  private final int defaultNode;
  private final Set<Integer> nodes = new HashSet<>();
  private boolean isAnyone;

  Losers(Claims before, int defaultNode) {
    this.before = before;
    this.defaultNode = defaultNode;
  }

  void add(int node) {
    if (node != NO_MATCH) {
      nodes.add(node);
    }
  }

  /** Adds whoever had the frames that a new claim takes. */
  void addFor(Claim claim) {
    Prefix prefix = claim.prefix();
    switch (claim.kind()) {
      case IP, IP_IN_VLAN -> addForAddress(prefix, claim.scope());
      case MAC -> {
        addAll(Kind.MAC);
        addAll(Kind.VLAN);
        add(defaultNode);
      }
      case VLAN -> {
        add(covering(Kind.VLAN, prefix, 0));
        add(defaultNode);
      }
      case HOST_BY_IP, HOST_BY_MAC -> add(claim.scope());
    }
  }

  /** Null for anyone. A per-host session loses together with the sessions of its hosts. */
  int @Nullable [] nodes() {
    if (!nodes.isEmpty()) {
      addAll(Kind.HOST_BY_IP);
      addAll(Kind.HOST_BY_MAC);
    }
    return isAnyone ? null : nodes.stream().mapToInt(Integer::intValue).sorted().toArray();
  }

  private void addForAddress(Prefix prefix, int vlan) {
    if (VlanScope.isPair(vlan)) {
      add(covering(Kind.IP_IN_VLAN, prefix, vlan));
      add(covering(Kind.IP_IN_VLAN, prefix, VlanScope.outer(vlan)));
    } else {
      addAll(Kind.IP_IN_VLAN);
    }
    int wider = covering(Kind.IP, prefix, 0);
    add(wider);
    if (wider == NO_MATCH) {
      addAll(Kind.MAC);
      addAll(Kind.VLAN);
      add(defaultNode);
    }
  }

  private int covering(Kind kind, Prefix prefix, int scope) {
    return before.table(kind).covering(prefix, scope, prefix.lengthBits());
  }

  private void addAll(Kind kind) {
    isAnyone |= before.table(kind).size() > MOST_LISTED;
    if (!isAnyone && before.table(kind).size() > 0) {
      before.table(kind).forEach(entry -> add(entry.value()));
    }
  }
}
