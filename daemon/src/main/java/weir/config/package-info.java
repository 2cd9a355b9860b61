/**
 * Reads the operator's files into a policy: HOCON, customer tables and LibreQoS's files. Start at
 * {@link ConfigReader}.
 */
package weir.config;
