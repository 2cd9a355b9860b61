/** The log behind SLF4J: one plain line for each event, rate-limited, and never in the way. */
package weir.control.log;
