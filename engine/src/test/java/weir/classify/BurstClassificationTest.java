package weir.classify;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Origin.BUILT_IN;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import weir.frame.Frames;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Policies;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Session;

class BurstClassificationTest {
  /** A table of over 2,048 prefixes is searched for a whole burst at once. */
  @ParameterizedTest
  @ValueSource(ints = {30, 1_100})
  void aBurstOfBothFamiliesFindsItsSessions(int customers) {
    Session[] sessions =
        IntStream.range(0, customers).mapToObj(n -> customer(n)).toArray(Session[]::new);
    var outline = new Outline(Policies.policy(100, sessions));
    Headers[] frames = {
      frame("203.0.113.1", "10.0.0.7"),
      frame("2001:db8:ffff::1", "2001:db8:0:9::1"),
      frame("203.0.113.1", "192.0.2.1"),
      frame("2001:db8:ffff::1", "2001:db8:1::1"),
      frame("203.0.113.1", "10.0.0.29")
    };
    int[] nodes = new int[frames.length];

    new Classifier(outline).sessions(frames, frames.length, Direction.DOWN, nodes);

    assertThat(Arrays.stream(nodes).mapToObj(outline::name))
        .containsExactly("c7", "c9", "default", "default", "c29");
  }

  private static Session customer(int n) {
    return Policies.session(
        "c" + n,
        new Selector.Ip(Prefix.ipv4(10 << 24 | n, 32), BUILT_IN),
        new Selector.Ip(Prefix.ipv6(0x2001_0db8L << 32 | n, 0, 64), BUILT_IN));
  }

  private static Headers frame(String source, String destination) {
    return new Headers().parse(Frames.udp(source, destination).frame());
  }
}
