/**
 * The results of a simulation: as records for JSON, as tables, and as a page with plots. Start at
 * {@link Report}.
 */
package weir.simulate.report;
