package weir.fleet;

import org.jspecify.annotations.Nullable;

/**
 * How a node stands with etcd. A revision of 0 is none.
 *
 * @param publishedRevision the newest that this node has heard of
 * @param refusal why this node cannot run that one
 */
public record FleetHealth(
    boolean hasEtcd,
    @Nullable String etcdTrouble,
    long publishedRevision,
    long enforcedRevision,
    @Nullable String refusal) {}
