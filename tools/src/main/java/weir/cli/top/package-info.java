/** The screen of {@code weir top}. */
package weir.cli.top;
