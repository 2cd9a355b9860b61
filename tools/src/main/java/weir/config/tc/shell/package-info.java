/**
 * Finds the tc commands that a shell script would run, and runs none of it. Start at {@link
 * ScriptInterpreter}.
 */
@API(status = INTERNAL)
package weir.config.tc.shell;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
