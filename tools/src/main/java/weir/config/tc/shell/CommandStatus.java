package weir.config.tc.shell;

import java.util.List;

/** Whether a command succeeds, as far as reading can tell. */
enum CommandStatus {
  YES,
  NO,
  MAYBE;

  static CommandStatus of(boolean isTrue) {
    return isTrue ? YES : NO;
  }

  /** The shell's {@code test}, on strings and numbers. */
  static CommandStatus ofTest(List<String> words) {
    if (!words.stream().allMatch(Variables::isKnown)) {
      return MAYBE;
    }
    if (words.size() == 1 || (words.size() == 2 && words.get(0).matches("-[nz]"))) {
      return of(words.get(words.size() - 1).isEmpty() == words.get(0).equals("-z"));
    }
    if (words.size() != 3) {
      return MAYBE;
    }
    String left = words.get(0);
    String operator = words.get(1);
    String right = words.get(2);
    if (operator.matches("==?|!=") && !right.contains("*")) {
      return of(left.equals(right) != operator.equals("!="));
    }
    if (!left.matches("\\d{1,18}") || !right.matches("\\d{1,18}")) {
      return MAYBE;
    }
    int order = Long.compare(Long.parseLong(left), Long.parseLong(right));
    return switch (operator) {
      case "-eq" -> of(order == 0);
      case "-ne" -> of(order != 0);
      case "-lt" -> of(order < 0);
      case "-le" -> of(order <= 0);
      case "-gt" -> of(order > 0);
      case "-ge" -> of(order >= 0);
      default -> MAYBE;
    };
  }

  CommandStatus negated() {
    return this == MAYBE ? MAYBE : of(this == NO);
  }
}
