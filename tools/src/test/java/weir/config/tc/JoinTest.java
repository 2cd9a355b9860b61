package weir.config.tc;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class JoinTest {
  private static final String START =
      """
      htb() { tc class add dev $1 parent 1:$2 classid 1:$3 htb rate 1mbit ceil $4; }
      down() { htb lan $1 $2 $3; tc filter add dev lan prio 1 u32 match ip dst $4 flowid 1:$2; }
      up() { htb wan $1 $2 $3; tc filter add dev wan prio 1 u32 match ip src $4 flowid 1:$2; }
      tc qdisc add dev lan root handle 1: htb
      tc qdisc add dev wan root handle 1: htb
      tc class add dev lan classid 1:1 htb rate 100mbit
      tc class add dev wan classid 1:1 htb rate 50mbit
      """;

  @Test
  void aClassOverSeveralOfTheOtherDirectionBecomesTheirGroup() {
    Imported imported =
        Imported.text(
            START
                + """
                down 1 10 20mbit 10.0.0.0/24
                up 1 a 2mbit 10.0.0.1
                up 1 b 3mbit 10.0.0.0/24
                """);

    assertThat(imported.line("1:10")).contains("max { down = 20mbit }").doesNotContain("ip =");
    assertThat(imported.line("up-1:a"))
        .contains("parent = \"1:10\", ip = [\"10.0.0.1\"]", "max { up = 2mbit }");
    assertThat(imported.line("up-1:b"))
        .contains("parent = \"1:10\", ip = [\"10.0.0.0/24\"]", "max { up = 3mbit }");
  }

  @Test
  void anUpClassThatCrossesTheDownTreeIsReportedAndItsLeavesAreKept() {
    Imported imported =
        Imported.text(
            START
                + """
                htb lan 1 2 30mbit; down 2 10 10mbit 10.0.0.1; down 2 11 11mbit 10.0.0.2
                down 1 12 12mbit 10.0.0.3
                up 1 10 4mbit 10.0.0.1
                htb wan 1 3 9mbit; up 3 11 5mbit 10.0.0.2; up 3 12 6mbit 10.0.0.3
                """);

    assertThat(imported.line("1:11"))
        .contains("parent = \"1:2\"", "max { down = 11mbit, up = 5mbit }");
    assertThat(imported.line("1:12")).contains("max { down = 12mbit, up = 6mbit }");
    assertThat(imported.notes()).contains("the up class 1:3 is left out");
  }

  @Test
  void anUpLeafThatCrossesTheDownTreeStillCapsEachPart() {
    Imported imported =
        Imported.text(
            START
                + """
                htb lan 1 2 30mbit; down 2 10 10mbit 10.0.0.0; down 2 11 11mbit 10.0.0.2
                down 1 12 12mbit 10.0.0.1
                up 1 10 4mbit 10.0.0.0/31
                """);

    assertThat(imported.line("1:10")).contains("max { down = 10mbit, up = 4mbit }");
    assertThat(imported.line("1:12")).contains("max { down = 12mbit, up = 4mbit }");
    assertThat(imported.notes()).contains("the up class 1:10 now caps each member on its own");
  }

  @Test
  void anIfbDeviceShapesWhatEntersThePortThatFeedsIt() {
    Imported imported =
        Imported.text(
            START.replace("wan", "ifb0").replace("lan", "eth1")
                + """
                tc qdisc add dev eth1 handle ffff: ingress
                tc filter add dev eth1 parent ffff: u32 match u32 0 0 action mirred egress redirect dev ifb0
                down 1 10 20mbit 10.0.0.1
                up 1 77 2mbit 10.0.0.1
                """);

    assertThat(imported.config()).contains("lan = eth1, wan = wan");
    assertThat(imported.line("1:10")).contains("max { down = 20mbit, up = 2mbit }");
  }

  @Test
  void anIngressPolicerBecomesACap() {
    Imported imported =
        Imported.text(
            Imported.ROOT
                + """
                tc filter add dev lan u32 match ip dst 10.0.0.1 flowid 1:10
                tc filter add dev lan parent ffff: u32 match ip src 10.0.0.1 \\
                  police rate 256kbit burst 10k drop flowid :1
                """);

    assertThat(imported.line("1:10")).contains("max { down = 1mbit, up = 256kbit }");
    assertThat(imported.notes()).contains("in:7: an ingress policer became a max");
  }
}
