/**
 * Holds today's build to what each release offered, as recorded in {@code src/test/releases}. Start
 * at {@link ReleasesIT}.
 */
package weir.release;
