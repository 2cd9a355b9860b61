package weir.config.tc.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TcTextTest {
  @ParameterizedTest
  @CsvSource({
    "8000, 8000", "8000bit, 8000", "1234567, 1234560", "1.5Mbit, 1500000", ".5mbit, 500000",
    "1e6, 1000000", "0x100, 256", "0x100bit, 256", "1kibit, 1024", "1mibit, 1048576",
    "100bps, 800", "1mbps, 8000000", "1Mbps, 8000000", "1kibps, 8192", "2.2gbit, 2200000000",
    "4.3gbit, 4300000000", "40gbit, 40000000000", "1tbit, 1000000000000"
  })
  void ratesAreInTcsUnits(String text, long rateBps) {
    assertThat(TcText.rateBps(text)).isEqualTo(rateBps);
  }

  @ParameterizedTest
  @ValueSource(strings = {"1k", "10M", "1mb", "1mbit/s", "1,5mbit", "mbit", "", "-1mbit", "10%"})
  void whatTcRefusesOrTheTextCannotTellIsRefused(String text) {
    assertThatThrownBy(() -> TcText.rateBps(text)).hasMessageContaining('"' + text + '"');
  }

  @ParameterizedTest
  @CsvSource({"1:10, 10010", "1:010, 10010", "1:, 10000", "0x1:0x1a, 1001a", ":50, 50", "0x50, 50"})
  void idsAreHexadecimal(String text, String hex) {
    assertThat(TcText.classId(text)).isEqualTo(Integer.parseInt(hex, 16));
  }
}
