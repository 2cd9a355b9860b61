/**
 * Changes that an operator lays over the configuration while the daemon runs. Start at {@link
 * OverrideStore}.
 */
package weir.control.override;
