package weir.port;

import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.linux.Lease;

/**
 * Where one direction's frames come from and go to.
 *
 * @param lease of the hooks that bring the frames, if any do
 */
record Route(List<Inlet> inlets, Outlet outlet, @Nullable Lease lease) {
  static final Route NONE = new Route(List.of(), Outlet.NOWHERE, null);
}
