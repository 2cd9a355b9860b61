/** What an import tells the operator of its input. Start at {@link ImportNotes}. */
@API(status = INTERNAL)
package weir.config.account;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
