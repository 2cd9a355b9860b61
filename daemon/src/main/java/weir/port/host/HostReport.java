package weir.port.host;

import java.util.List;
import java.util.OptionalInt;

/**
 * What a check of the host found.
 *
 * @param placement where Weir would stand, and what becomes of the traffic if it stops
 * @param findings errors first
 * @param mtuBytes the largest among the ports, if any of them is here
 */
public record HostReport(String placement, List<Finding> findings, OptionalInt mtuBytes) {
  public boolean works() {
    return findings.stream().noneMatch(finding -> finding.severity() == Finding.Severity.ERROR);
  }
}
