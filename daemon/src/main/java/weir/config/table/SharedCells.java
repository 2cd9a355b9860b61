package weir.config.table;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import weir.config.ConfigWriter;
import weir.config.Problems;
import weir.config.check.AddressKey;
import weir.config.table.Column.Heading;
import weir.policy.Origin;
import weir.policy.Selector;
import weir.policy.Session;

/**
 * Tells whether a subnet or VLAN that stands beside an address is the customer's own, or only the
 * place where its address lies. It is the customer's own, with a warning, unless customers share
 * one. And where customers share an address, the VLAN is what tells them apart.
 */
final class SharedCells {
  private record Sighting(Heading column, Selector selector, String customer) {}

  private final TableHeader header;
  private final TableOptions options;
  private final List<Sighting> row = new ArrayList<>();
  private final Map<AddressKey, String> places = new HashMap<>();
  private final Map<Heading, Sighting> firstPlaces = new LinkedHashMap<>();
  private final List<Heading> placeColumns = new ArrayList<>();
  private final @Nullable Heading vlanColumn;
  private boolean sharesSubnet;
  private boolean sharesVlan;
  private @Nullable Heading inVlan;

  SharedCells(TableHeader header, TableOptions options) {
    this.header = header;
    this.options = options;
    inVlan = header.get(Column.IN_VLAN);
    vlanColumn =
        header.likely(Column.IN_VLAN).stream()
            .findFirst()
            .or(() -> header.selectors().stream().filter(this::isUnsaidVlan).findFirst())
            .orElse(null);
  }

  void see(Heading column, Selector selector, String customer) {
    if (header.selectors().size() > 1) {
      row.add(new Sighting(column, selector, customer));
    }
  }

  void endRow() {
    for (int i = 0; i < row.size(); i++) {
      boolean startsColumn =
          i == 0 || row.get(i - 1).column().index() != row.get(i).column().index();
      for (int j = 0; startsColumn && j < row.size(); j++) {
        if (isPlaceOf(row.get(j), row.get(i))) {
          addPlace(row.get(j));
        }
      }
    }
    row.clear();
  }

  /** Having seen every row: whether they must be read again, in the light of what is shared. */
  boolean changesReading(List<Session> customers) {
    boolean needsVlans = inVlan == null && vlanColumn != null && shareAnAddress(customers);
    inVlan = needsVlans ? vlanColumn : inVlan;
    for (Heading column : firstPlaces.keySet()) {
      if (sharesSubnet || (column.column() == Column.VLAN && (sharesVlan || needsVlans))) {
        placeColumns.add(column);
      }
    }
    return needsVlans || !placeColumns.isEmpty();
  }

  /** The column that gives the VLANs in which a row's addresses count. */
  @Nullable Heading inVlan() {
    return inVlan;
  }

  /** For the second reading: whether the entry only says where addresses lie. */
  boolean isPlace(Heading column, Selector selector) {
    return placeColumns.contains(column) && places.containsKey(AddressKey.of(selector));
  }

  /** For the second reading: the columns that it passes over. */
  List<Heading> placeColumns() {
    return placeColumns.stream().filter(column -> !column.equals(inVlan)).toList();
  }

  /** Of the subnets and VLANs that stay their customers' own. */
  void warn(Problems problems) {
    placeColumns.forEach(firstPlaces::remove);
    firstPlaces.forEach(
        (column, first) -> {
          Origin origin = first.selector().origin();
          String narrower =
              column.column() == Column.VLAN
                  ? ". If the address counts only in that VLAN: "
                      + options.lineWith(Column.IN_VLAN, column)
                  : "";
          problems.warn(
              "columns that widen customers",
              origin,
              () ->
                  "the column %s gives %s all of %s, and not only its address. If it just says where the address lies, write %s%s"
                      .formatted(
                          quote(column.text()),
                          quote(first.customer()),
                          ConfigWriter.describe(first.selector()),
                          options.lineIgnoring(column),
                          narrower));
        });
  }

  private boolean isUnsaidVlan(Heading column) {
    return column.column() == Column.VLAN && !options.namesColumn(column);
  }

  private boolean isPlaceOf(Sighting place, Sighting address) {
    if (place.column().index() == address.column().index()
        || options.columns.containsKey(place.column().column())) {
      return false;
    }
    if (place.selector() instanceof Selector.Vlan) {
      return !(address.selector() instanceof Selector.Vlan);
    }
    return place.selector() instanceof Selector.Ip subnet
        && address.selector() instanceof Selector.Ip ip
        && subnet.prefix().lengthBits() < ip.prefix().lengthBits()
        && subnet.prefix().contains(ip.prefix());
  }

  private void addPlace(Sighting place) {
    firstPlaces.putIfAbsent(place.column(), place);
    String first = places.putIfAbsent(AddressKey.of(place.selector()), place.customer());
    if (first != null && !first.equals(place.customer())) {
      sharesVlan |= place.selector() instanceof Selector.Vlan;
      sharesSubnet |= place.selector() instanceof Selector.Ip;
    }
  }

  private boolean shareAnAddress(List<Session> customers) {
    Map<AddressKey, String> owners = new HashMap<>();
    for (Session customer : customers) {
      for (Selector selector : customer.selectors()) {
        AddressKey key = AddressKey.of(selector);
        if (!(selector instanceof Selector.Vlan) && !places.containsKey(key)) {
          String first = owners.putIfAbsent(key, customer.name());
          if (first != null && !first.equals(customer.name())) {
            return true;
          }
        }
      }
    }
    return false;
  }
}
