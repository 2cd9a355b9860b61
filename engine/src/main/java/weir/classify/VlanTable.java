package weir.classify;

import weir.frame.Headers;
import weir.policy.Selector.VlanId;

/** VLAN ids to nodes. A pair of tags wins over its outer tag alone. */
final class VlanTable {
  private final KeyTable table = new KeyTable(0, 0);

  void add(VlanId id, int node) {
    table.putIfAbsent(id.outer(), id.inner(), 0, node);
  }

  /** The node, or {@link KeyTable#MISSING}. */
  int lookUp(Headers headers) {
    int node = table.get(headers.outerVlan(), headers.innerVlan(), 0);
    return node != KeyTable.MISSING ? node : table.get(headers.outerVlan(), VlanId.ANY_INNER, 0);
  }
}
