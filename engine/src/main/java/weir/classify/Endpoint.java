package weir.classify;

import weir.frame.Headers;
import weir.policy.Direction;

/** One end of a frame's journey. */
enum Endpoint {
  SOURCE,
  DESTINATION;

  static Endpoint customer(Direction direction) {
    return direction == Direction.UP ? SOURCE : DESTINATION;
  }

  static Endpoint remote(Direction direction) {
    return direction == Direction.UP ? DESTINATION : SOURCE;
  }

  long mac(Headers headers) {
    return this == SOURCE ? headers.sourceMac() : headers.destinationMac();
  }

  long high(Headers headers) {
    return this == SOURCE ? headers.sourceHigh() : headers.destinationHigh();
  }

  long low(Headers headers) {
    return this == SOURCE ? headers.sourceLow() : headers.destinationLow();
  }

  int port(Headers headers) {
    return this == SOURCE ? headers.sourcePort() : headers.destinationPort();
  }

  /** The value of the longest prefix that holds this end's IP address. */
  int lookUp(PrefixTable table, Headers headers) {
    return headers.isIp()
        ? table.longestMatch(headers.isIpv6(), high(headers), low(headers))
        : PrefixTable.NO_MATCH;
  }
}
