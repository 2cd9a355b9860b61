/**
 * The fluid servers and published algorithms that the daemon's schedulers are measured against.
 * They are short and plain rather than fast, and none of them runs in the daemon. Start at {@link
 * FluidServer}.
 */
package weir.simulate.reference;
