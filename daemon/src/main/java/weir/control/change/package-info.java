/**
 * The one way to change the policy of a running daemon. Start at {@link LivePolicy}, which takes
 * batches of {@link PolicyChange}.
 */
@API(status = INTERNAL)
package weir.control.change;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
