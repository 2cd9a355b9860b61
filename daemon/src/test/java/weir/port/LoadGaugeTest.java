package weir.port;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import weir.frame.Burst;
import weir.frame.Frames;
import weir.port.LoadGauge.Load;

class LoadGaugeTest {
  private static final long START_NANOS = Long.MAX_VALUE - 1_500_000;

  private final LoadGauge.Link link = new LoadGauge.Link(START_NANOS);
  private final LoadGauge data = new LoadGauge(link, START_NANOS);
  private final LoadGauge acks = new LoadGauge(link, START_NANOS);

  @Test
  void aBusyLoopStaysBusyUntilTheLinkIsFarQuieter() {
    assertThat(after(data, 1, 29, 60)).isEqualTo(Load.QUIET);
    assertThat(after(data, 2, 30, 60)).isEqualTo(Load.BUSY);
    assertThat(after(acks, 2, 0, 60)).isEqualTo(Load.QUIET);
    assertThat(after(data, 3, 10, 60)).isEqualTo(Load.BUSY);
    assertThat(after(data, 4, 9, 60)).isEqualTo(Load.QUIET);
  }

  @Test
  void bulkInOneDirectionHoldsForBothUntilItEnds() {
    assertThat(after(data, 1, 64, 9_000)).isEqualTo(Load.BUSY);
    assertThat(after(data, 2, 16, 65_000)).isEqualTo(Load.BULK);
    assertThat(after(acks, 3, 1, 60)).isEqualTo(Load.BULK);
    assertThat(after(acks, 6, 1, 60)).isEqualTo(Load.QUIET);
  }

  private static Load after(LoadGauge gauge, int millis, int frames, int lengthBytes) {
    var burst = new Burst();
    var bytes = Frames.view(new byte[lengthBytes]).buffer();
    for (int i = 0; i < frames; i++) {
      burst.add().wrap(bytes, 0, lengthBytes, 0);
    }
    gauge.add(burst);
    return gauge.load(START_NANOS + millis * 1_000_000L);
  }
}
