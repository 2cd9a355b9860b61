package weir.classify;

import org.jspecify.annotations.Nullable;
import weir.policy.AddressText;
import weir.policy.Prefix;

/**
 * Who holds a place of a per-host session.
 *
 * @param address null if the host is known by its MAC address
 */
public record Host(@Nullable Prefix address, long mac) {
  @Override
  public String toString() {
    if (address != null) {
      return address.toString();
    }
    return AddressText.formatMac(mac);
  }
}
