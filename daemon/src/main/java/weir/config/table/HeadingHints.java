package weir.config.table;

import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.config.table.Column.Heading;
import weir.policy.Direction;
import weir.policy.RateText;

/**
 * What the headings of other systems' exports suggest. A hint fills a gap that would refuse the
 * table. In a table that loads without it, it gives a warning and changes nothing.
 */
final class HeadingHints {
  /** Best first. */
  private static final List<String> NAMES =
      List.of(
          ("tenant tenantname company companyname organization organisation organizationname"
                  + " organisationname org businessname fullname owner customerlogin login"
                  + " pppoeusername pppoeuser pppoelogin radiususername queuename serviceid"
                  + " contractid contractnumber contract customernumber customerno accountno")
              .split(" ", -1));

  private static final Pattern ID =
      Pattern.compile("(circuit|customer|subscriber|client|account)?id|accountnumber");
  private static final Pattern IP =
      Pattern.compile(
          "(static|assigned|framed|customer|client|subscriber|user|remote|public|wan|cpe|service"
              + "|delegated|routed|primary)?ip(v?[46])?(delegated)?"
              + "(addr(ess)?|range|prefix|subnet|network|block)?(e?s)?"
              + "|target(address(es)?)?|remoteaddress|(delegated|routed)(prefix|subnet)");
  private static final Pattern PLAN =
      Pattern.compile(
          "(service|internet|rate|speed|billing)?(plan|tariff?|package|profile)(name|title)?"
              + "|product(name)?|service(name)?");
  private static final Pattern RATE_PREFIX =
      Pattern.compile("^(plan|tariff?|service|package|profile|internet|wispr|mikrotik)");
  private static final Pattern DOWN_FIRST = Pattern.compile("(down(load|stream|link)?|dl)u[pl]");
  private static final Pattern UP_FIRST = Pattern.compile("(up(load|stream|link)?|ul)(down|dl)");

  private HeadingHints() {}

  /** For a heading that names no column outright. */
  static @Nullable Column likelyColumn(Heading heading) {
    String key = heading.key();
    if (heading.column() != null || key.isEmpty()) {
      return null;
    } else if (NAMES.contains(key)) {
      return Column.NAME;
    } else if (IP.matcher(key).matches()) {
      return Column.IP;
    } else if (PLAN.matcher(key).matches()) {
      return Column.PLAN;
    } else if (key.equals("invlan")) {
      return Column.IN_VLAN;
    }
    return key.equals("limitat")
        ? Column.MIN
        : Column.rateColumn(RATE_PREFIX.matcher(key).replaceFirst(""));
  }

  /** Lower is better, among headings that suggest one column. */
  static int rank(Heading heading) {
    if (likelyColumn(heading) == Column.PLAN) {
      return heading.key().equals("plan")
          ? 0
          : heading.key().matches("(service|product).*") ? 2 : 1;
    }
    return NAMES.indexOf(heading.key());
  }

  static boolean mayBeRate(Heading heading) {
    return likelyColumn(heading) == null
        && (heading.unitBps() != RateText.NO_UNIT
            || heading.key().matches("[rt]x.*|.*(load|speed|rate|bandwidth).*"));
  }

  static boolean isId(Heading heading) {
    return ID.matcher(heading.key()).matches();
  }

  /** RouterOS puts the upload first, counts bare numbers in bit/s, and writes 0 for no limit. */
  static boolean isRouterOs(Heading heading) {
    return heading.key().matches("maxlimit|limitat|mikrotikratelimit");
  }

  /** The direction that comes first in this column's pairs, if the heading tells. */
  static @Nullable Direction firstOfPair(Heading heading) {
    if (DOWN_FIRST.matcher(heading.key()).find()) {
      return Direction.DOWN;
    }
    return UP_FIRST.matcher(heading.key()).find() || isRouterOs(heading) ? Direction.UP : null;
  }
}
