package weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.cli.Invocation.weir;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MainTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          chek                   | weir check
          check a.conf b.conf    | [-c=FILE]
          top --sort dorps       | did you mean "drops"?
          set a --direction west | the choices are down, up
          """)
  void aMisuseIsAnsweredInAFewLines(String arguments, String advice) {
    Invocation run = weir(arguments.split(" ", -1));

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains(advice);
    assertThat(run.err().lines()).hasSizeLessThan(6);
  }

  @Test
  void withNoCommandTheCommandsAreListed() {
    assertThat(weir().err()).contains("Shapes a link", "simulate");
  }

  @Test
  void aCommandsHelpSpeaksOfThatCommandAlone() {
    assertThat(weir("status", "--help").out()).contains("--socket").doesNotContain("Shapes a link");
  }
}
