package weir.observe.http;

import io.netty.channel.Channel;
import java.util.LinkedHashSet;
import java.util.Set;

/**
 * Bounds the open connections. A newcomer is always let in, so that clients who stall cannot lock
 * out a probe or a scrape: the oldest that is not being answered gives way, or else the oldest.
 */
final class ConnectionLimit {
  static final int COUNT = 128;

  private final Set<Channel> idle = new LinkedHashSet<>();
  private final Set<Channel> served = new LinkedHashSet<>();

  void take(Channel channel) {
    if (idle.size() + served.size() == COUNT) {
      Channel oldest = (idle.isEmpty() ? served : idle).iterator().next();
      leave(oldest);
      oldest.pipeline().fireUserEventTriggered(Exchange.Signal.EVICTED);
    }
    idle.add(channel);
  }

  void startServing(Channel channel) {
    if (idle.remove(channel)) {
      served.add(channel);
    }
  }

  void stopServing(Channel channel) {
    if (served.remove(channel)) {
      idle.add(channel);
    }
  }

  void leave(Channel channel) {
    idle.remove(channel);
    served.remove(channel);
  }
}
