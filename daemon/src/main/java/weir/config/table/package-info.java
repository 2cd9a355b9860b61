/**
 * Customer tables, as spreadsheets and billing systems write them. Start at {@link CustomerTables}.
 */
@API(status = INTERNAL)
package weir.config.table;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
