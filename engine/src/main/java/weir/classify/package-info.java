/**
 * From a frame's headers to its session, and on to its host's place. Start at {@link
 * weir.classify.Classifier}.
 */
package weir.classify;
