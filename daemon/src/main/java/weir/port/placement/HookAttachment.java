package weir.port.placement;

import java.util.List;
import weir.linux.Hook;

/**
 * Keeps the hooks attached for as long as Weir is meant to forward. Its lock is never held while
 * waiting for a loop, so a watchdog can always let go.
 */
public final class HookAttachment {
  private final CloseStack links = new CloseStack();
  private List<Hook> hooks = List.of();
  private boolean isWanted;
  private volatile boolean isHeld;

  public boolean isHeld() {
    return isHeld;
  }

  synchronized void use(List<Hook> next) {
    hooks = next;
    apply();
  }

  public synchronized void setWanted(boolean isWanted) {
    if (isWanted != this.isWanted) {
      this.isWanted = isWanted;
      apply();
    }
  }

  /** Attaches all or none, so that no failure leaves one direction shaped and the other not. */
  private void apply() {
    isHeld = false;
    links.close();
    if (isWanted) {
      try {
        hooks.forEach(hook -> links.add(hook.attachToGoFirst()));
        isHeld = true;
      } finally {
        if (!isHeld) {
          links.close();
        }
      }
    }
  }
}
