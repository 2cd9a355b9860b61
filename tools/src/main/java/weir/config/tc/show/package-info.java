/** Rewrites tc's listings as the commands that would make them. Start at {@link ShownEntry}. */
@API(status = INTERNAL)
package weir.config.tc.show;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
