/** The immutable model of what Weir enforces, and its validation. No I/O. */
package weir.policy;
