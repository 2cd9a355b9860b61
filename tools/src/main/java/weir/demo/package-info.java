/**
 * {@code weir demo}: real traffic through the real daemon, with measured beside promised rates.
 * Start at {@link Demo}.
 */
package weir.demo;
