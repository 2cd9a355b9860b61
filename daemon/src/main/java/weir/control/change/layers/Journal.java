package weir.control.change.layers;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How to undo the steps of a batch that has not been accepted yet. */
public final class Journal {
  private List<Runnable> undos = new ArrayList<>();

  void onUndo(Runnable undo) {
    undos.add(undo);
  }

  /** Puts the value or, for null, removes the key. */
  public <K, V> void set(Map<K, V> map, K key, @Nullable V value) {
    V former = write(map, key, value);
    undos.add(() -> write(map, key, former));
  }

  public void undo() {
    for (int i = undos.size() - 1; i >= 0; i--) {
      undos.get(i).run();
    }
    forget();
  }

  public void forget() {
    undos = new ArrayList<>();
  }

  private static <K, V> @Nullable V write(Map<K, V> map, K key, @Nullable V value) {
    return value == null ? map.remove(key) : map.put(key, value);
  }
}
