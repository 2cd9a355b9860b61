/**
 * What a fleet keeps in etcd, all of it under {@code /weir/NAME/}:
 *
 * <pre>
 * live/policy        the last revisions of the policy         {@link PolicyHistory}
 * live/last-write    where the log of writes ends             {@link WriteLog}
 * writes/N           one request's changes
 * write-ids/N        which request that was
 * snapshot           all writes up to some N, as a blob
 * live/nodes/NODE    a node's address                         {@link NodeRegistry}
 * live/leases/NODE   there while the node is alive
 * reports/NODE       its revision and load, for weir fleet status
 * blobs/ID/N         the chunks of a policy or a snapshot     {@link Blobs}
 * uploads/ID         there while a blob is being written
 * </pre>
 *
 * <p>Each change is one compare-and-swap that is harmless to repeat. Nodes watch {@code live/} only
 * to learn that it is time to read, so no event that they miss can matter. {@link EtcdClient} makes
 * the calls.
 */
@API(status = INTERNAL)
package weir.fleet.etcd;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
