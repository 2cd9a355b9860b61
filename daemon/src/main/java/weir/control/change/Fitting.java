package weir.control.change;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;
import static weir.control.change.RefusedChangeException.Reason.UNKNOWN_NAME;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import weir.control.change.layers.Layers;
import weir.control.override.ShareOverride;

/**
 * Lays changes that cannot be refused, because nobody is there to be told. It tries them all at
 * once, and halves a batch that does not fit until it has found the culprits, which then wait.
 */
final class Fitting {
  private final Layers layers;
  private final Waiting waiting;
  private final Runnable accept;

  /** {@code accept} keeps what the layers have settled on, or refuses it. */
  Fitting(Layers layers, Waiting waiting, Runnable accept) {
    this.layers = layers;
    this.waiting = waiting;
    this.accept = accept;
  }

  /** To remove what only waits is to stop its waiting. */
  static List<ShareOverride> take(Layers layers, Waiting waiting, PolicyChange change) {
    boolean wasWaiting = waiting.replace(change);
    String removed =
        change instanceof PolicyChange.RemoveSession session
            ? session.name()
            : change instanceof PolicyChange.RemoveGroup group ? group.name() : null;
    return wasWaiting && removed != null && !layers.written().isMade(removed)
        ? List.of()
        : layers.take(change);
  }

  /** Halving may part a member from a parent that comes later, so what waits is tried again. */
  void lay(List<PolicyChange> changes) {
    List<PolicyChange> left =
        changes.stream().sorted(Comparator.comparingInt(Fitting::turn)).toList();
    for (int tried = Integer.MAX_VALUE; !left.isEmpty() && left.size() < tried; ) {
      tried = left.size();
      fit(left, change -> take(layers, waiting, change), this::putOff);
      left = left.stream().filter(waiting::holds).toList();
    }
  }

  void restore(List<ShareOverride> overrides) {
    fit(
        List.copyOf(
            overrides.stream()
                .collect(groupingBy(ShareOverride::target, LinkedHashMap::new, toList()))
                .values()),
        values -> values.forEach(value -> layers.overrides().restore(value, null)),
        (values, refusal) -> values.forEach(v -> layers.overrides().restore(v, why(refusal))));
  }

  private <T> void fit(
      List<T> steps, Consumer<T> take, BiConsumer<T, RefusedChangeException> putOff) {
    if (steps.isEmpty()) {
      return;
    }
    try {
      steps.forEach(take);
      layers.settle();
      accept.run();
    } catch (RefusedChangeException refusal) {
      layers.undo();
      if (steps.size() == 1) {
        putOff.accept(steps.get(0), refusal);
        layers.journal().forget();
      } else {
        fit(steps.subList(0, steps.size() / 2), take, putOff);
        fit(steps.subList(steps.size() / 2, steps.size()), take, putOff);
      }
    }
  }

  /** Only a binding is worth keeping for a name that is gone: its session may be back. */
  private void putOff(PolicyChange change, RefusedChangeException refusal) {
    waiting.replace(change);
    boolean isMoot = refusal.reason() == UNKNOWN_NAME && !(change instanceof PolicyChange.Bind);
    boolean isOverride =
        change instanceof PolicyChange.SetOverrides
            || change instanceof PolicyChange.UnsetOverrides;
    if (!isMoot && !isOverride) {
      waiting.add(change, why(refusal));
    }
  }

  /** Members come before what refers to them. Changes of one subject keep their order. */
  private static int turn(PolicyChange change) {
    if (change instanceof PolicyChange.PutGroup || change instanceof PolicyChange.RemoveGroup) {
      return 0;
    }
    return change instanceof PolicyChange.PutSession || change instanceof PolicyChange.RemoveSession
        ? 1
        : 2;
  }

  private static String why(RefusedChangeException refusal) {
    return String.join("; ", String.valueOf(refusal.getMessage()).lines().toList());
  }
}
