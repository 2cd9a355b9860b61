package weir.control.change;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.shape.Plan;

/** The way from a new plan to the packet loops, past those who must hear of it first. */
final class Enforcement {
  private static final Logger LOG = LoggerFactory.getLogger(Enforcement.class);

  private final List<Consumer<Plan>> listeners = new CopyOnWriteArrayList<>();
  private Function<Plan, Runnable> enforcer = next -> () -> {};

  void use(Function<Plan, Runnable> newEnforcer) {
    enforcer = newEnforcer;
  }

  void beforeSwap(Consumer<Plan> listener) {
    listeners.add(listener);
  }

  /** Does all that may fail, and returns the rest. */
  Runnable prepare(Plan next) {
    Runnable swap = enforcer.apply(next);
    return () -> {
      for (Consumer<Plan> listener : listeners) {
        try {
          listener.accept(next);
        } catch (RuntimeException e) {
          LOG.error("cannot note a change of the policy", e);
        }
      }
      swap.run();
    };
  }
}
