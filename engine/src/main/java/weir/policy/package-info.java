/**
 * The immutable model of what Weir enforces, and the text forms of its values. No I/O. Start at
 * {@link Policy}, which {@link Outline} numbers and {@link Tree} turns into rates.
 */
package weir.policy;
