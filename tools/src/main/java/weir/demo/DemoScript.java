package weir.demo;

import java.util.List;

/** What the demo plays: a policy, the customers' downloads, and who is active when. */
final class DemoScript {
  static final String POLICY =
      """
      link { lan = lan0, wan = wan0, rate = 50mbit }
      sessions = [
        { name = backup, ip = ["100.64.0.1"], weight = 1 }
        { name = office, ip = ["100.64.0.2"], weight = 3 }
        { name = guests, ip = ["100.64.0.3"], weight = 2, max = 5mbit }
        { name = video,  ip = ["100.64.0.4"], min = 20mbit }
      ]
      """;

  private static final DemoFlow BACKUP = new DemoFlow("backup", 1, DemoFlow.TCP);
  private static final DemoFlow OFFICE = new DemoFlow("office", 2, DemoFlow.TCP);
  private static final DemoFlow GUESTS = new DemoFlow("guests", 3, 60_000_000);
  private static final DemoFlow VIDEO = new DemoFlow("video", 4, 20_000_000);

  static final List<Scene> SCENES =
      List.of(
          new Scene("A backup is alone, so it gets the whole link", List.of(BACKUP)),
          new Scene("The office joins, with three times the weight", List.of(BACKUP, OFFICE)),
          new Scene(
              "Guests flood the link with 60 Mbit/s, and are held to their cap",
              List.of(BACKUP, OFFICE, GUESTS)),
          new Scene(
              "A video starts on the full link, and gets its minimum",
              List.of(BACKUP, OFFICE, GUESTS, VIDEO)),
          new Scene(
              "The office leaves, and the backup takes what is free",
              List.of(BACKUP, GUESTS, VIDEO)));

  /** A session's one flow: UDP at a fixed rate, or TCP. */
  record DemoFlow(String session, int customer, long udpBps) {
    static final long TCP = 0;

    boolean isTcp() {
      return udpBps == TCP;
    }
  }

  record Scene(String title, List<DemoFlow> actors) {}

  private DemoScript() {}
}
