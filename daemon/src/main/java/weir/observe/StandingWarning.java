package weir.observe;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;

/**
 * Something that an operator should mend, shown for as long as it lasts.
 *
 * @param kind one of a few fixed words, fit for a metric's label
 */
@API(status = INTERNAL)
public record StandingWarning(String kind, String text) {}
