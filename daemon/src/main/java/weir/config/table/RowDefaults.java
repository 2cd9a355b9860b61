package weir.config.table;

import weir.policy.Catalog;

/**
 * What the rest of the configuration lets a table's rows leave out.
 *
 * @param hasOwnPlans whether {@code plans} is there for Weir, and is no variable of the operator's
 * @param lendsAddresses whether a customer may get its addresses through the write API
 */
record RowDefaults(Catalog catalog, boolean hasOwnPlans, boolean lendsAddresses) {
  static final RowDefaults NONE = new RowDefaults(Catalog.EMPTY, false, false);
}
