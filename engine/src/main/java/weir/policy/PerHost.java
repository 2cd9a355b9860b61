package weir.policy;

import java.time.Duration;

/**
 * Gives each host that a session sees a session of its own below it.
 *
 * @param share of each host, and of the overflow session that hosts past the limit have in common
 * @param byMac whether a host is a MAC address rather than an IP address
 * @param ipv6PrefixBits how much of an IPv6 address names a host
 * @param limit the most hosts at one time
 * @param idleTimeout how long a silent host keeps its place
 */
public record PerHost(
    Share share, boolean byMac, int ipv6PrefixBits, int limit, Duration idleTimeout, Terms terms) {
  public static final int DEFAULT_IPV6_PREFIX_BITS = 128;
  public static final int DEFAULT_LIMIT = 8_192;
  public static final Duration DEFAULT_IDLE_TIMEOUT = Duration.ofMinutes(5);

  public PerHost(Share share, boolean byMac, int ipv6PrefixBits, int limit, Duration idleTimeout) {
    this(share, byMac, ipv6PrefixBits, limit, idleTimeout, Terms.NONE);
  }

  public PerHost withShare(Share newShare) {
    return new PerHost(newShare, byMac, ipv6PrefixBits, limit, idleTimeout, terms);
  }

  public PerHost withTerms(Terms newTerms) {
    return new PerHost(share, byMac, ipv6PrefixBits, limit, idleTimeout, newTerms);
  }

  public static PerHost of(Share share) {
    return new PerHost(share, false, DEFAULT_IPV6_PREFIX_BITS, DEFAULT_LIMIT, DEFAULT_IDLE_TIMEOUT);
  }
}
