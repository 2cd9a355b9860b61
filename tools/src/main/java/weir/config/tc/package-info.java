/**
 * Turns a tc set-up into a policy.
 *
 * <p>Every source, be it a script, a batch file, saved output or a live interface, is first
 * rewritten as tc commands. {@code TcState} plays them as the kernel would. {@code FirstMatch} then
 * works out which traffic reaches which class, and {@code DirectionMerge} makes one tree of the two
 * directions.
 */
package weir.config.tc;
