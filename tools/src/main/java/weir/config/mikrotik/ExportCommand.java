package weir.config.mikrotik;

import java.util.List;
import java.util.Map;
import weir.policy.Origin;

/**
 * One command of an export, such as {@code /queue simple add name=shop}.
 *
 * @param menu its words with single spaces, as in "queue simple"
 * @param items what it acts on: names, numbers, or the text of a {@code [find ...]}
 */
record ExportCommand(
    String menu, String verb, List<String> items, Map<String, String> values, Origin origin) {

  /** Empty if it is not given. */
  String value(String key) {
    return values.getOrDefault(key, "");
  }

  /** Old versions have other names for some keys. */
  String value(String key, String oldKey) {
    return values.getOrDefault(key, value(oldKey));
  }

  boolean isDisabled() {
    return value("disabled").equals("yes") || value("disabled").equals("true");
  }
}
