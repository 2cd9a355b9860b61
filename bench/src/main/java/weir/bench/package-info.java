/** Measures the real daemon beside a plain bridge and the kernel's HTB. Start at {@link Bench}. */
package weir.bench;
