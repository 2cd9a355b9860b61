package weir.cli;

import java.util.List;
import weir.config.Keywords;
import weir.policy.PlainText;
import weir.port.host.Finding;
import weir.port.host.HostReport;

/** What {@code weir check --host} adds: the placement, and each finding with its remedy. */
final class HostText {
  private HostText() {}

  static List<String> lines(HostReport host) {
    var facts = new LabelledLines();
    facts.add("", "");
    facts.add("placement", host.placement());
    for (Finding finding : host.findings()) {
      facts.add(Keywords.of(finding.severity()), finding.text());
      if (!finding.remedy().isEmpty()) {
        facts.add("", "$ " + finding.remedy());
      }
    }
    facts.add("host", host.works() ? "it will work here" : "it will not work here as things stand");
    return facts.lines().stream().map(line -> PlainText.of(line.stripTrailing())).toList();
  }
}
