/**
 * The log behind SLF4J: one plain line for each event, rate-limited, and never in the way. Start at
 * {@link Log}.
 */
package weir.control.log;
