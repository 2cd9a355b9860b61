/** The commands, one class each. Start at {@link Main}. */
package weir.cli;
