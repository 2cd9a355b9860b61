package weir.shape;

import static weir.policy.Outline.NO_NODE;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import weir.policy.Outline;
import weir.policy.Outline.HostPlaces;
import weir.policy.Outline.Kind;
import weir.policy.Tree;

/** Pairs the nodes of two plans: groups and sessions by name, and hosts' places by position. */
final class NodeMap {
  private final int[] previousNodes;
  private final int[] nextNodes;

  NodeMap(Outline previous, Outline next) {
    previousNodes = new int[next.size()];
    nextNodes = new int[previous.size()];
    Arrays.fill(previousNodes, NO_NODE);
    Arrays.fill(nextNodes, NO_NODE);
    pair(Tree.ROOT, Tree.ROOT);
    int lastFound = Tree.ROOT;
    for (int node = Tree.ROOT + 1; node < next.size(); node++) {

      int previousNode =
          isNamed(next, node) ? find(previous, next.name(node), lastFound + 1) : NO_NODE;
      if (previousNode != NO_NODE) {
        pair(previousNode, node);
        lastFound = previousNode;
      }
    }
    Map<Integer, HostPlaces> previousPlaces = new HashMap<>();
    previous.hostPlaces().forEach(places -> previousPlaces.put(places.sessionNode(), places));
    for (HostPlaces places : next.hostPlaces()) {
      HostPlaces old = previousPlaces.get(previousNodes[places.sessionNode()]);
      for (int i = 0; old != null && i <= Math.min(old.count(), places.count()); i++) {
        pair(old.overflowNode() + i, places.overflowNode() + i);
      }
    }
  }

  /** The old number of a new node, or {@link Outline#NO_NODE}. */
  int previousNode(int nextNode) {
    return previousNodes[nextNode];
  }

  /** The new number of an old node, or {@link Outline#NO_NODE}. */
  int nextNode(int previousNode) {
    return previousNode == NO_NODE ? NO_NODE : nextNodes[previousNode];
  }

  /** Members mostly keep their order, and a look-up misses the cache. */
  private static int find(Outline outline, String name, int likelyNode) {
    return isNamed(outline, likelyNode) && outline.name(likelyNode).equals(name)
        ? likelyNode
        : outline.node(name);
  }

  private static boolean isNamed(Outline outline, int node) {
    return outline.kind(node) == Kind.SESSION || outline.kind(node) == Kind.GROUP;
  }

  private void pair(int previousNode, int nextNode) {
    previousNodes[nextNode] = previousNode;
    nextNodes[previousNode] = nextNode;
  }
}
