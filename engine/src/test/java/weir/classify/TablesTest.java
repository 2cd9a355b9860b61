package weir.classify;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import weir.policy.Prefix;

/** The lookup structures against plain models. */
class TablesTest {
  @Property(tries = 100, seed = "1")
  void theLongestPrefixIsTheOneThatAScanFinds(@ForAll long seed) {
    var random = new Random(seed);
    List<Prefix> prefixes = new ArrayList<>();
    List<PrefixTable.PrefixEntry> entries = new ArrayList<>();
    for (int i = random.nextInt(200); i > 0; i--) {
      Prefix address = nearbyAddress(random);
      int length = random.nextInt(address.addressBits() + 1);
      var prefix = new Prefix(address.isIpv6(), address.high(), address.low(), length);
      if (!prefixes.contains(prefix)) {
        entries.add(new PrefixTable.PrefixEntry(prefix, prefixes.size()));
        prefixes.add(prefix);
      }
    }
    var table = new PrefixTable(entries);

    for (int i = 0; i < 300; i++) {
      Prefix address = nearbyAddress(random);
      int expected =
          prefixes.stream()
              .filter(prefix -> prefix.contains(address))
              .max(Comparator.comparingInt(Prefix::lengthBits))
              .map(prefixes::indexOf)
              .orElse(PrefixTable.NO_MATCH);
      assertThat(table.longestMatch(address.isIpv6(), address.high(), address.low()))
          .isEqualTo(expected);
    }
  }

  @Property(tries = 30, seed = "1")
  void aKeyTableAgreesWithAMap(@ForAll long seed) {
    var random = new Random(seed);
    var table = new KeyTable(4, seed);
    Map<Integer, Integer> model = new HashMap<>();

    for (int step = 0; step < 2_000; step++) {
      int key = random.nextInt(120);
      assertThat(table.get(key / 6, key % 3, key % 2))
          .isEqualTo(model.getOrDefault(key, KeyTable.MISSING));
      if (model.remove(key) != null) {
        table.remove(key / 6, key % 3, key % 2);
      } else {
        table.putIfAbsent(key / 6, key % 3, key % 2, step);
        model.put(key, step);
      }
    }
  }

  /** Few bits vary, so that prefixes nest and nearly miss. */
  private static Prefix nearbyAddress(Random random) {
    long bits = 0x0410_0201_0040_1001L;
    boolean isIpv6 = random.nextBoolean();
    return new Prefix(
        isIpv6, random.nextLong() & bits, random.nextLong() & bits, isIpv6 ? 128 : 32);
  }
}
