package weir.config;

import java.util.List;
import weir.policy.Policy;
import weir.policy.Problem;

/** A configuration that has been read and found valid. */
public record Config(Policy policy, Settings settings, List<Problem> warnings, List<Table> tables) {
  /** What was taken from one table of customers. */
  public record Table(String file, int customers, List<String> ignoredColumns) {}
}
