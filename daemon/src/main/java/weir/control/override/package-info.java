/** Changes that an operator lays over the configuration while the daemon runs. */
package weir.control.override;
