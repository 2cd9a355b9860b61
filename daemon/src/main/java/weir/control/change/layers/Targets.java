package weir.control.change.layers;

import static weir.control.change.RefusedChangeException.Reason.INVALID;
import static weir.control.change.RefusedChangeException.Reason.UNKNOWN_NAME;
import static weir.policy.Wording.quote;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.control.change.RateTarget;
import weir.control.change.RefusedChangeException;
import weir.policy.AddressText;
import weir.policy.BadInputException;
import weir.policy.Group;
import weir.policy.Origin;
import weir.policy.PerHost;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Wording;

/** Finds what a target stands for among the written members. A name beats an address. */
public final class Targets {
  public static final Origin ORIGIN = new Origin("weir set", 0);

  /** Every override whose session is gone asks for one at every reload. */
  private static final int MOST_NAMES_FOR_A_HINT = 1_000;

  private final WrittenLayer written;
  private final WrittenMembers members;

  /**
   * Where a target lies.
   *
   * @param host null for the whole of the owner
   * @param claims what takes the host's frames from anywhere; empty to take only the owner's
   */
  public record Place(String owner, @Nullable Host host, List<Selector> claims) {
    public static Place whole(String owner) {
      return new Place(owner, null, List.of());
    }
  }

  Targets(WrittenLayer written) {
    this.written = written;
    members = written.members();
  }

  /** One place, or one in each session whose hosts are MAC addresses. Throws if there is none. */
  public List<Place> find(RateTarget target) {
    if (target instanceof RateTarget.Member member) {
      return find(member.name());
    }
    if (target instanceof RateTarget.HostsOf hosts) {
      return List.of(Place.whole(requirePerHost(hosts.session())));
    }
    if (target instanceof RateTarget.Host host) {
      return List.of(new Place(requirePerHost(host.session()), host.host(), List.of()));
    }
    return List.of();
  }

  /** The one spelling under which a target's overrides are kept. */
  String canonical(String text) {
    Place place = find(text).get(0);
    return place.host() == null ? place.owner() : place.host().toString();
  }

  public static @Nullable Selector asAddress(String text) {
    try {
      return new Selector.Ip(AddressText.prefix(text), ORIGIN);
    } catch (BadInputException noIpAddress) {
      try {
        return new Selector.Mac(AddressText.mac(text), ORIGIN);
      } catch (BadInputException noAddress) {
        return null;
      }
    }
  }

  private List<Place> find(String text) {
    if (members.has(text)) {
      return List.of(Place.whole(text));
    }
    Selector address = asAddress(text);
    if (address instanceof Selector.Ip ip) {
      return List.of(findIp(ip.prefix()));
    }
    if (address instanceof Selector.Mac mac) {
      return findMac(mac);
    }
    throw new RefusedChangeException(
        UNKNOWN_NAME,
        quote(text) + " is neither a group, a session nor an IP or MAC address" + hint(text));
  }

  private Place findIp(Prefix address) {
    for (int bits = address.lengthBits(); bits >= 0; bits--) {
      var wider = new Selector.Ip(address.withLength(bits), ORIGIN);
      Session owner = owner(wider, address.toString());
      if (owner != null) {
        if (bits == address.lengthBits() && isAlone(owner)) {
          return Place.whole(owner.name());
        }
        Prefix host = hostPrefix(address, owner, bits);
        return new Place(
            requireDivisible(owner),
            new Host(host, 0),
            like(owner, wider)
                .<Selector>map(s -> new Selector.Ip(host, s.inVlan(), ORIGIN))
                .toList());
      }
    }
    Prefix host = hostPrefix(address, written.files().fallback(), 0);
    return new Place(
        Session.DEFAULT_NAME, new Host(host, 0), List.of(new Selector.Ip(host, ORIGIN)));
  }

  private List<Place> findMac(Selector.Mac mac) {
    var host = new Host(null, mac.address());
    Session owner = owner(mac, host.toString());
    if (owner != null) {
      List<Selector> claims = like(owner, mac).map(s -> s.withOrigin(ORIGIN)).toList();
      return List.of(
          isAlone(owner)
              ? Place.whole(owner.name())
              : new Place(requireDivisible(owner), host, claims));
    }
    if (members.byMacSessions().isEmpty()) {
      throw new RefusedChangeException(
          UNKNOWN_NAME,
          "no session names %s or has per-host.by = mac; give the host's IP address"
              .formatted(host));
    }
    return members.byMacSessions().stream().map(name -> new Place(name, host, List.of())).toList();
  }

  private @Nullable Session owner(Selector address, String shown) {
    List<Session> owners = members.claimants(address).stream().distinct().toList();
    if (owners.size() > 1) {
      throw new RefusedChangeException(
          INVALID,
          "%s belongs to %s in one VLAN and to %s in another; give the session's name"
              .formatted(shown, quote(owners.get(1).name()), quote(owners.get(0).name())));
    }
    return owners.isEmpty() ? null : owners.get(0);
  }

  private static Stream<Selector> like(Session owner, Selector address) {
    return owner.selectors().stream().filter(selector -> WrittenMembers.isSame(selector, address));
  }

  private static boolean isAlone(Session owner) {
    return owner.selectors().size() == 1 && owner.perHost() == null;
  }

  /** Where a host is a whole IPv6 delegation, any of its addresses stands for all of it. */
  private static Prefix hostPrefix(Prefix address, Session owner, int ownedBits) {
    PerHost perHost = owner.perHost();
    int hostBits =
        address.isIpv6() && perHost != null
            ? Math.max(ownedBits, perHost.ipv6PrefixBits())
            : address.addressBits();
    if (address.lengthBits() < hostBits) {
      throw new RefusedChangeException(
          INVALID, address + " is neither one host nor a session; give one address, or a name");
    }
    return address.withLength(hostBits);
  }

  /** A host leaves its session through a group around both, and a session can hold no group. */
  private String requireDivisible(Session owner) {
    if (owner.parent() != null && members.group(owner.parent()) == null) {
      throw new RefusedChangeException(
          INVALID,
          "%s counts as one host of %s; give its name"
              .formatted(quote(owner.name()), quote(owner.parent())));
    }
    return owner.name();
  }

  private String requirePerHost(String name) {
    Session session = members.session(name);
    if (session == null || session.perHost() == null) {
      throw new RefusedChangeException(UNKNOWN_NAME, "there is no per-host session " + quote(name));
    }
    return name;
  }

  private String hint(String text) {
    if (members.count() > MOST_NAMES_FOR_A_HINT) {
      return "";
    }
    return Wording.hint(
        text,
        Stream.of(
                Stream.of(Session.DEFAULT_NAME),
                members.groups().stream().map(Group::name),
                written.sessionNames())
            .flatMap(Objects::requireNonNull)
            .toList());
  }
}
