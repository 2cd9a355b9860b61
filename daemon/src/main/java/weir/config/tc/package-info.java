/**
 * Turns an HTB set-up into a policy.
 *
 * <p>Every source, be it a script, a batch file, saved output or a live interface, is first
 * rewritten as tc commands. {@link weir.config.tc.Setup} plays them as the kernel would. {@link
 * weir.config.tc.FirstMatch} then works out which traffic reaches which class, and {@link
 * weir.config.tc.Join} makes one tree of the two directions.
 */
package weir.config.tc;
