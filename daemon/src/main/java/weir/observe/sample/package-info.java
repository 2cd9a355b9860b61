/**
 * Turns the loops' running totals into rates. Start at {@link MemberSampler} and {@link
 * LinkSampler}.
 */
@API(status = INTERNAL)
package weir.observe.sample;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
