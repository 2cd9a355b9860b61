package weir.control.override;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import weir.policy.AddressText;
import weir.policy.BadInputException;
import weir.policy.PerHost;
import weir.policy.Policy;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Wording;

/** Finds what an override's target stands for in a configured policy. A name beats an address. */
final class Targets {
  /** Every override whose session is gone asks for one at every reload. */
  private static final int MOST_NAMES_FOR_A_HINT = 1_000;

  private final Set<String> names = new HashSet<>();
  private final Map<Prefix, Session> owners = new HashMap<>();
  private final Session fallback;

  /** A group or session, or else a host that needs a session made for it. */
  sealed interface Target {
    String name();
  }

  record Named(String name) implements Target {}

  record HostTarget(Prefix address, Session owner) implements Target {
    @Override
    public String name() {
      return address.toString();
    }
  }

  Targets(Policy policy) {
    fallback = policy.fallback();
    names.add(fallback.name());
    policy.groups().forEach(group -> names.add(group.name()));
    for (Session session : policy.sessions()) {
      names.add(session.name());
      for (Selector selector : session.selectors()) {
        if (selector instanceof Selector.Ip ip) {
          owners.put(ip.prefix(), session);
        }
      }
    }
  }

  Target find(String text) {
    if (names.contains(text)) {
      return new Named(text);
    }
    Prefix address = asPrefix(text).orElseThrow(() -> unknown(text));
    for (int bits = address.lengthBits(); bits >= 0; bits--) {
      Session owner = owners.get(address.withLength(bits));
      if (owner != null) {
        boolean isAlone =
            bits == address.lengthBits()
                && owner.selectors().size() == 1
                && owner.perHost() == null;
        return isAlone ? new Named(owner.name()) : host(address, owner, bits);
      }
    }
    return host(address, fallback, 0);
  }

  private BadInputException unknown(String text) {
    String hint = names.size() <= MOST_NAMES_FOR_A_HINT ? Wording.hint(text, names) : "";
    return new BadInputException(
        Wording.quote(text) + " is neither a group, a session nor an IP address" + hint);
  }

  static Optional<Prefix> asPrefix(String text) {
    try {
      return Optional.of(AddressText.prefix(text));
    } catch (BadInputException noAddress) {
      return Optional.empty();
    }
  }

  /** Where a host is a whole IPv6 delegation, any of its addresses stands for all of it. */
  private static HostTarget host(Prefix address, Session owner, int ownedBits) {
    PerHost perHost = owner.perHost();
    int hostBits =
        address.isIpv6() && perHost != null
            ? Math.max(ownedBits, perHost.ipv6PrefixBits())
            : address.addressBits();
    if (address.lengthBits() < hostBits) {
      throw new BadInputException(
          address + " is neither one host nor a session; give one address, or a name");
    }
    return new HostTarget(address.withLength(hostBits), owner);
  }
}
