/**
 * What plans mean, with no clock and no store of its own. Start at {@link Timetable}, which gives
 * any hour's rates. {@link RateInForce} says why a member has its rate, and {@link UsageReport} is
 * what a bill is made from. {@code weir.control.plan} runs them.
 */
@API(status = INTERNAL)
package weir.plan;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
