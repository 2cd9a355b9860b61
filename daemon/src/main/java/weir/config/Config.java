package weir.config;

import java.util.List;
import weir.policy.Catalog;
import weir.policy.Policy;
import weir.policy.Problem;

/**
 * A configuration that has been read and found valid.
 *
 * @param policy as written, outside every window of a schedule
 */
public record Config(
    Policy policy, Settings settings, List<Problem> warnings, List<Table> tables, Catalog catalog) {
  /** What was taken from one table of customers. */
  public record Table(String file, int customers, List<String> ignoredColumns) {}

  public Config(Policy policy, Settings settings, List<Problem> warnings, List<Table> tables) {
    this(policy, settings, warnings, tables, Catalog.EMPTY);
  }
}
