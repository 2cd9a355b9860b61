/** The immutable model of what Weir enforces, and the text forms of its values. No I/O. */
package weir.policy;
