package weir.config.check;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import weir.policy.Origin;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;

class LoneAddressesTest {
  private static final int[] STARTS = {0, 0x7fff_fff0, 0xffff_ffe0};

  private final Random random = new Random(1);

  @Test
  void aPrefixIsLoneExactlyIfItOverlapsNoOther() {
    for (int run = 0; run < 2_000; run++) {
      List<Selector.Ip> all = Stream.generate(this::address).limit(1 + run % 8).toList();
      var lone = new LoneAddresses(List.of(Session.of("a", null, Share.DEFAULT, List.copyOf(all))));
      for (Selector.Ip ip : all) {
        long overlapping =
            all.stream()
                .map(Selector.Ip::prefix)
                .filter(other -> other.contains(ip.prefix()) || ip.prefix().contains(other))
                .count();
        assertThat(lone.contains(ip)).as("%s in %s", ip, all).isEqualTo(overlapping == 1);
      }
    }
  }

  private Selector.Ip address() {
    int lengthBits = random.nextInt(40) == 0 ? random.nextInt(2) : 28 + random.nextInt(5);
    int address = STARTS[random.nextInt(STARTS.length)] + random.nextInt(32);
    return new Selector.Ip(Prefix.ipv4(address, lengthBits), Origin.BUILT_IN);
  }
}
