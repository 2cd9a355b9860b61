package weir.config;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import weir.policy.Direction;
import weir.policy.RateText;
import weir.policy.Rates;

/** A HOCON object on one line. A key that has its usual value, or none, is left out. */
final class ObjectText {
  private final StringBuilder fields = new StringBuilder();

  ObjectText add(String key, @Nullable String value) {
    if (value != null) {
      fields.append(isEmpty() ? "" : ", ").append(key);
      fields.append(value.startsWith("{") ? " " : " = ").append(value);
    }
    return this;
  }

  ObjectText add(String key, int value, int usual) {
    return add(key, value == usual ? null : Integer.toString(value));
  }

  ObjectText add(String key, Rates rates, Rates usual) {
    if (rates.downBps() == rates.upBps()) {
      return add(key, rates.equals(usual) ? null : RateText.exact(rates.downBps()));
    }
    var both = new ObjectText();
    for (Direction direction : Direction.values()) {
      long rateBps = rates.bps(direction);
      both.add(direction.key(), rateBps == usual.bps(direction) ? null : RateText.exact(rateBps));
    }
    return add(key, both.toString());
  }

  <T> ObjectText add(String key, List<T> items, Function<T, String> text) {
    if (items.size() == 1) {
      return add(key, "[" + text.apply(items.get(0)) + "]");
    }
    return items.isEmpty()
        ? this
        : add(key, items.stream().map(text).collect(joining(", ", "[", "]")));
  }

  ObjectText addAll(ObjectText other) {
    fields.append(isEmpty() || other.isEmpty() ? "" : ", ").append(other.fields);
    return this;
  }

  boolean isEmpty() {
    return fields.isEmpty();
  }

  @Override
  public String toString() {
    return isEmpty() ? "{}" : "{ " + fields + " }";
  }
}
