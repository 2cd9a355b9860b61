/** The screen of {@code weir top}. Start at {@link LiveView}. */
package weir.cli.top;
