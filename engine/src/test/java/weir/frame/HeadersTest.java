package weir.frame;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.frame.Headers.ABSENT;

import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import weir.policy.Policies;
import weir.policy.Prefix;

class HeadersTest {
  static Stream<Named<UnaryOperator<Frames>>> wrappings() {
    return Stream.of(
        Named.of("bare", f -> f),
        Named.of("802.1Q", f -> f.tag(0x8100, 7)),
        Named.of("QinQ", f -> f.tag(0x88a8, 7).tag(0x8100, 8)),
        Named.of("old QinQ", f -> f.tag(0x9100, 7).tag(0x8100, 8)),
        Named.of("PPPoE", Frames::pppoe),
        Named.of("PPPoE in QinQ", f -> f.tag(0x88a8, 7).tag(0x8100, 8).pppoe()),
        Named.of("three MPLS labels", f -> f.mpls(3)),
        Named.of("IPv6 extensions", f -> f.extensions(0, 43, 60)));
  }

  @ParameterizedTest
  @MethodSource("wrappings")
  void addressesAndPortsAreFoundInside(UnaryOperator<Frames> wrap) {
    for (var ends :
        List.of(List.of("192.0.2.1", "198.51.100.200"), List.of("2001:db8::1", "fd00::2:3"))) {
      Headers headers =
          parse(wrap.apply(Frames.tcp(ends.get(0), ends.get(1)).ports(443, 50_000).dscp(46)));

      int bits = headers.isIpv6() ? 128 : 32;
      assertThat(new Prefix(headers.isIpv6(), headers.sourceHigh(), headers.sourceLow(), bits))
          .isEqualTo(Policies.prefix(ends.get(0)));
      assertThat(
              new Prefix(
                  headers.isIpv6(), headers.destinationHigh(), headers.destinationLow(), bits))
          .isEqualTo(Policies.prefix(ends.get(1)));
      assertThat(
              List.of(
                  headers.protocol(),
                  headers.sourcePort(),
                  headers.destinationPort(),
                  headers.dscp()))
          .containsExactly(6, 443, 50_000, 46);
    }
  }

  @ParameterizedTest
  @MethodSource("wrappings")
  void aFrameCutAnywhereHasPortsOnlyIfTheyAreThere(UnaryOperator<Frames> wrap) {
    for (Frames whole :
        List.of(Frames.udp("192.0.2.1", "192.0.2.2"), Frames.udp("fd00::1", "fd00::2"))) {
      byte[] bytes = wrap.apply(whole).bytes();
      for (int length = 0; length < whole.transportOffset() + 4; length++) {
        assertThat(parse(Arrays.copyOf(bytes, length)).sourcePort()).isEqualTo(ABSENT);
      }
    }
  }

  @Test
  void priorityBitsAreNoPartOfAVlanId() {
    Headers headers = parse(udp().tag(0x8100, 0xa000).tag(0x88a8, 0xf007).tag(0x8100, 0x2008));

    assertThat(List.of(headers.outerVlan(), headers.innerVlan())).containsExactly(7, 8);
  }

  @Test
  void allFragmentsOfADatagramAreOneFlow() {
    for (String address : List.of("192.0.2.1", "2001:db8::1")) {
      Headers first = parse(Frames.udp(address, address).fragment(0));
      Headers later = parse(Frames.udp(address, address).fragment(1480));

      assertThat(first.destinationPort()).isEqualTo(ABSENT);
      assertThat(later.protocol()).isEqualTo(17);
      assertThat(later.flowHash(5)).isEqualTo(first.flowHash(5));
    }
  }

  @Test
  void theFlowHashDependsOnPortsAndSeed() {
    int hash = parse(udp().ports(1, 2)).flowHash(5);

    assertThat(parse(udp().ports(1, 2).id(99).length(200)).flowHash(5)).isEqualTo(hash);
    assertThat(parse(udp().ports(1, 3)).flowHash(5)).isNotEqualTo(hash);
    assertThat(parse(udp().ports(1, 2)).flowHash(6)).isNotEqualTo(hash);
  }

  @Test
  void aPseudowireIsNotMistakenForIp() {
    byte[] frame = Frames.ethernet(2, 0x8847, 0, 0x10, 0x01, 64, 0x45, 0x6d, 0x99, 0x12);

    assertThat(parse(frame).isIp()).isFalse();
  }

  @Test
  void controlTrafficIsRecognised() {
    long anyone = 0x02_00_00_00_00_09L;
    assertThat(
            List.of(
                Frames.ethernet(anyone, 0x0806),
                Frames.ethernet(0x01_80_c2_00_00_02L, 0x8809),
                Frames.ethernet(0x01_80_c2_00_00_0eL, 0x88cc),
                Frames.ethernet(0x01_80_c2_00_00_00L, 38, 0x42, 0x42, 3),
                Frames.ethernet(anyone, 0x8863),
                Frames.ethernet(anyone, 0x8864, 0x11, 0, 0, 1, 0, 10, 0xc0, 0x21),
                Frames.udp("0.0.0.0", "255.255.255.255").ports(68, 67).tag(0x8100, 5).bytes(),
                Frames.udp("fe80::1", "ff02::1:2").ports(546, 547).bytes(),
                udp().ports(50_000, 3784).hopLimit(255).bytes(),
                Frames.ip(58, "fe80::1", "ff02::1:ff00:2")
                    .hopLimit(255)
                    .payload(new byte[] {(byte) 135, 0, 0, 0})
                    .bytes(),
                Frames.ip(89, "192.0.2.1", "224.0.0.5").bytes(),
                Frames.ip(112, "fe80::1", "ff02::12").bytes()))
        .allMatch(frame -> ControlTraffic.includes(parse(frame)));
  }

  @Test
  void whatMerelyResemblesControlTrafficIsNot() {
    assertThat(
            List.of(
                new byte[5],
                udp().pppoe().bytes(),
                udp().ports(40_000, 67).bytes(),
                udp().ports(443, 3784).bytes(),
                Frames.udp("fd00::1", "fd00::2").ports(443, 546).bytes(),
                Frames.ip(58, "fd00::1", "fd00::2")
                    .payload(new byte[] {(byte) 135, 0, 0, 0})
                    .bytes(),
                Frames.udp("192.0.2.1", "224.0.0.251").ports(5353, 5353).bytes(),
                Frames.ip(58, "fd00::1", "fd00::2")
                    .payload(new byte[] {(byte) 128, 0, 0, 0})
                    .bytes(),
                Frames.ip(89, "192.0.2.1", "198.51.100.1").bytes()))
        .noneMatch(frame -> ControlTraffic.includes(parse(frame)));
  }

  @Test
  void anEcnMarkLeavesTheFrameAsIfItHadBeenSentSo() {
    for (String address : List.of("192.0.2.1", "2001:db8::1")) {
      for (int id = 0; id < 65_536; id += address.contains(":") ? 65_536 : 1) {
        Frames frames = Frames.tcp(address, address).tag(0x8100, 5).dscp(10).id(id);
        Frame frame = frames.ecn(1 + id % 3).frame();

        assertThat(Ecn.mark(frame, new Headers().parse(frame))).isTrue();
        assertThat(frame.buffer().array()).isEqualTo(frames.ecn(3).bytes());
      }
    }
  }

  @Test
  void aSenderWithoutEcnIsNotMarked() {
    Frame frame = udp().frame();

    assertThat(Ecn.mark(frame, new Headers().parse(frame))).isFalse();
    assertThat(Frames.bytesOf(frame)).isEqualTo(udp().bytes());
  }

  private static Frames udp() {
    return Frames.udp("192.0.2.1", "192.0.2.2");
  }

  private static Headers parse(Frames frames) {
    return parse(frames.bytes());
  }

  private static Headers parse(byte[] bytes) {
    return new Headers().parse(Frames.view(bytes));
  }
}
