package weir.config.check;

import static weir.policy.Wording.quote;

import weir.config.Problems;
import weir.policy.PerHost;
import weir.policy.Prefix;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;

/** Finds per-host sessions in which a host is not likely to be one device. */
final class PerHostCheck {
  private static final String KIND = "per-host sessions whose hosts are not devices";

  /** The devices of a LAN share this much of their IPv6 addresses, and choose the rest. */
  private static final int SUBNET_BITS = 64;

  private final Problems problems;

  PerHostCheck(Problems problems) {
    this.problems = problems;
  }

  void check(Session session) {
    PerHost perHost = session.perHost();
    if (perHost == null || perHost.byMac()) {
      return;
    }
    boolean hasIpv4 = false;
    int widestIpv6Bits = Integer.MAX_VALUE;
    for (Selector selector : session.selectors()) {
      if (selector instanceof Selector.Ip ip) {
        Prefix prefix = ip.prefix();
        hasIpv4 |= !prefix.isIpv6();
        widestIpv6Bits =
            prefix.isIpv6() ? Math.min(widestIpv6Bits, prefix.lengthBits()) : widestIpv6Bits;
      }
    }
    if (widestIpv6Bits == Integer.MAX_VALUE) {
      return;
    }
    boolean isCapped =
        !perHost.share().max().equals(Rates.UNLIMITED) || session.treatment().police() != null;
    int hostBits = perHost.ipv6PrefixBits();
    if (hostBits == SUBNET_BITS) {
      warn(session, "all devices on one IPv6 /64 are one host, and share its rate");
    } else if (isCapped && hostBits > SUBNET_BITS && widestIpv6Bits < hostBits) {
      warn(
          session, "a device gets a cap for each of its addresses, and can make up IPv6 addresses");
    } else if (isCapped && hasIpv4) {
      warn(session, "a host gets one cap for IPv4 and another for IPv6");
    }
  }

  private void warn(Session session, String finding) {
    problems.warn(
        KIND,
        session.origin(),
        () ->
            "in %s, %s; per-host.by = mac makes each device one host, if no router stands between it and Weir"
                .formatted(quote(session.name()), finding));
  }
}
