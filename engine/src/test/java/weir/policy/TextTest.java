package weir.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TextTest {
  @ParameterizedTest
  @CsvSource({
    "64kbit, 64000",
    "1.5gbit, 1500000000",
    "50 Mbit/s, 50000000",
    "50 Mbps, 50000000",
    "256k, 256000",
    "10 Mb/s, 10000000",
    "2.2gbit, 2200000000",
    "4.3 Gbit/s, 4300000000",
    "40G, 40000000000",
    "400gbit, 400000000000",
    "1000bit, 1000"
  })
  void ratesAreExact(String text, long rateBps) {
    assertThat(RateText.parse(text)).isEqualTo(rateBps);
  }

  @ParameterizedTest
  @CsvSource({
    "50, has no unit",
    "50mbps, write 50mbit for bits or 400mbit for bytes",
    "50 MB/s, is in bytes",
    "50mbti, unknown unit",
    "-5mbit, is not a rate",
    "999bit, 'below the lowest rate, 1 kbit/s'",
    "400.001gbit, 'above the highest rate, 400 Gbit/s'",
    "99999999999999999999gbit, above the highest"
  })
  void aDoubtfulRateIsRefusedWithItsCause(String text, String cause) {
    assertThatThrownBy(() -> RateText.parse(text)).hasMessageContaining(cause);
  }

  @Test
  void whatIsWrittenExactlyReadsBack() {
    var random = new Random(1);
    for (int i = 0; i < 1_000; i++) {
      long value = random.nextLong(1_000, 400_000_000L) * (long) Math.pow(10, i % 4);
      assertThat(RateText.parse(RateText.exact(value))).isEqualTo(value);
      assertThat(SizeText.parse(SizeText.exact(value))).isEqualTo(value);
      assertThat(DurationText.parse(DurationText.exact(Duration.ofNanos(value)))).hasNanos(value);
    }
  }

  @Test
  void peopleSeeRoundFigures() {
    assertThat(RateText.format(2_500_000)).isEqualTo("2.5 Mbit/s");
    assertThat(RateText.format(999_999_999)).isEqualTo("1 Gbit/s");
    assertThat(SizeText.format(1_572_864)).isEqualTo("1.5 MiB");
    assertThat(DurationText.format(Duration.ofNanos(1_211_200))).isEqualTo("1.21 ms");
  }

  @Test
  void timesAndSizesTakeTheUsualUnits() {
    assertThat(DurationText.parse("1h30m")).hasMinutes(90);
    assertThat(DurationText.parse("1.5 seconds")).hasMillis(1_500);
    assertThat(SizeText.parse("64kB")).isEqualTo(64_000);
    assertThat(SizeText.parse("64k")).isEqualTo(65_536);
    assertThatThrownBy(() -> DurationText.parse("20")).hasMessageContaining("a unit");
  }

  @ParameterizedTest
  @CsvSource({
    "192.000.002.010, [192.0.2.10]",
    "192.0.2.7/32, [192.0.2.7]",
    "192.0.2.0/255.255.255.192, [192.0.2.0/26]",
    "0.0.0.0/0, [0.0.0.0/0]",
    "::ffff:192.0.2.0/120, [192.0.2.0/24]",
    "2001:0DB8:0:0::/48, [2001:db8::/48]",
    "192.0.2.19 - 192.0.2.28, '[192.0.2.19, 192.0.2.20/30, 192.0.2.24/30, 192.0.2.28]'",
    "192.0.2.16-31, [192.0.2.16/28]",
    "0.0.0.0-255.255.255.255, [0.0.0.0/0]",
    "2001:db8::-2001:db8::1:ffff, [2001:db8::/111]"
  })
  void everySpellingOfAnAddressIsTheSame(String text, String prefixes) {
    assertThat(AddressText.prefixes(text)).hasToString(prefixes);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "localhost",
        "192.0.2",
        "192.0.2.256",
        "192.0.2.1.5",
        "192.0.2.0/33",
        "192.0.2.9/24",
        "192.0.2.0/255.0.255.0",
        "192.0.2.9-192.0.2.1",
        "192.0.2.1-2001:db8::1",
        "2001:db8:::1",
        "fe80::1%lo"
      })
  void whatIsNotExactlyAnAddressIsRefused(String text) {
    assertThatThrownBy(() -> AddressText.prefixes(text)).isInstanceOf(BadInputException.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"2:0:5e:0:53:1", "02-00-5E-00-53-01", "0200.5e00.5301", "02005e005301"})
  void everySpellingOfAMacIsTheSame(String text) {
    assertThat(AddressText.formatMac(AddressText.mac(text))).isEqualTo("02:00:5e:00:53:01");
  }

  @Test
  void theNearestWordIsOfferedOnlyIfItIsNear() {
    List<String> keys = List.of("min", "max", "mac", "weight");
    assertThat(Wording.nearest("wieght", keys)).isEqualTo("weight");
    assertThat(Wording.nearest("MAX", keys)).isEqualTo("max");
    assertThat(Wording.nearest("burst", keys)).isNull();
  }
}
