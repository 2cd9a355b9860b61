package weir.config.tc.shell;

/** Whether a command succeeds, as far as reading can tell. */
enum CommandStatus {
  YES,
  NO,
  MAYBE;

  static CommandStatus of(boolean isTrue) {
    return isTrue ? YES : NO;
  }

  /** Of arithmetic, which succeeds unless its value is zero. */
  static CommandStatus ofValue(String value) {
    return Unknown.isIn(value) ? MAYBE : of(!value.equals("0"));
  }

  CommandStatus negated() {
    return this == MAYBE ? MAYBE : of(this == NO);
  }

  CommandStatus and(CommandStatus other) {
    return this == NO || other == NO ? NO : this == YES ? other : MAYBE;
  }

  CommandStatus or(CommandStatus other) {
    return negated().and(other.negated()).negated();
  }
}
