package weir.schedule.tree;

import java.util.ArrayList;
import java.util.List;

/** A scheduler's groups, in no order. Any of them is removed in constant time. */
public final class NodeList<N extends SchedulerNode> {
  private final List<N> nodes = new ArrayList<>();

  public int size() {
    return nodes.size();
  }

  public N get(int index) {
    return nodes.get(index);
  }

  public void add(N node) {
    node.listIndex = nodes.size();
    nodes.add(node);
  }

  public void remove(N node) {
    N last = nodes.get(nodes.size() - 1);
    last.listIndex = node.listIndex;
    nodes.set(last.listIndex, last);
    nodes.remove(nodes.size() - 1);
  }
}
