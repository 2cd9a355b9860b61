/** {@code weir demo}: real traffic through the real daemon, with measured beside promised rates. */
package weir.demo;
