package weir.schedule.order;

import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;

/** A change's work for the packet loop. What a step needs was allocated when it was added. */
public final class Steps {
  private final List<LongConsumer> steps = new ArrayList<>();

  /** The step is given the time at which it runs. */
  public void add(LongConsumer step) {
    steps.add(step);
  }

  public void run(long nowNanos) {
    for (int i = 0; i < steps.size(); i++) {
      steps.get(i).accept(nowNanos);
    }
  }

  /** The capacity to grow to, so that adding one at a time costs a constant on average. */
  static int withHeadroom(int count) {
    return count + count / 2 + 1;
  }
}
