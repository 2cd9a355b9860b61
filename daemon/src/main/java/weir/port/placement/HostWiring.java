package weir.port.placement;

import static java.util.stream.Collectors.toSet;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import weir.linux.Device;
import weir.linux.Devices;
import weir.linux.Diversion;
import weir.linux.Origins;
import weir.linux.OwnAddresses;
import weir.linux.PortHooks;
import weir.linux.TcProgram;
import weir.linux.TcProgram.Site;
import weir.linux.WanHooks;
import weir.policy.Direction;
import weir.port.io.TxQueue;
import weir.port.placement.Datapath.Divert;

/**
 * Puts Weir into the way of a host that routes, or has one uplink. A frame goes to Weir at the hook
 * marked *, and comes back to the same place, so it passes routing, firewall and NAT once.
 *
 * <pre>
 * router           up    lan* --&gt; NAT --&gt; wan          down  wan  --&gt; NAT --&gt; *lan
 * router with wan  up    lan  --&gt; NAT --&gt; *wan         down  wan  --&gt; NAT --&gt; *lan
 *                        host ----------&gt; *wan               wan* ----------&gt; host
 * uplink           up    host ----------&gt; *wan         down  wan* ----------&gt; host
 * </pre>
 */
final class HostWiring {
  private final Datapath datapath;
  private final LinkPorts ports;
  private final HookState state;

  HostWiring(Datapath datapath, LinkPorts ports, HookState state) {
    this.datapath = datapath;
    this.ports = ports;
    this.state = state;
  }

  void router(Devices devices) {
    Diversion down =
        ports.hasOneLan()
            ? fromEgress(ports.lan().device())
            : fromAnywhere(DOWN, Origins::ofDownloads);
    Diversion up =
        ports.hasOneLan() && !ports.lan().device().isBridge()
            ? fromOnePlace(UP, ports.lan().device(), true)
            : fromAnywhere(UP, Origins::ofUploads);
    OwnAddresses macs = ownMacs();
    OwnAddresses addresses = datapath.parts.add(new OwnAddresses());
    datapath.onEachLook(
        () ->
            addresses.replace(
                devices.addresses().stream().map(Devices.Address::hex).collect(toSet())));
    atEgress(ports::lans, site -> PortHooks.routedDown(site, down));
    atIngress(ports::lans, site -> PortHooks.routedUp(site, up, macs, addresses));
  }

  void routerWithWan() {
    Diversion down = fromAnywhere(DOWN, Origins::ofDownloads);
    Diversion up = fromAnywhere(UP, Origins::ofUploadsAfterNat);
    WanHooks programs = state.wanHooks();
    OwnAddresses macs = ownMacs();
    atIngress(ports::lans, programs::lanIngress);
    atEgress(ports::lans, site -> programs.lanEgress(site, down));
    atEgress(this::wan, site -> programs.wanEgress(site, up));
    atIngress(this::wan, site -> programs.wanIngress(site, down, macs));
  }

  void uplink() {
    Device wan = ports.wan().device();
    SuperFrameSupport.switchOffLro(ports.wan());
    Diversion down = fromOnePlace(DOWN, wan, true);
    Diversion up = fromOnePlace(UP, wan, false);
    datapath.countDrops(DOWN, wan, Device.Drops::missed);
    atEgress(this::wan, site -> PortHooks.leaving(site, up));
    atIngress(this::wan, site -> PortHooks.arriving(site, down));
  }

  private List<Device> wan() {
    return List.of(ports.wan().device());
  }

  /** Sends on the LAN itself where it can, which is cheapest and tells of each refused frame. */
  private Diversion fromEgress(Device lan) {
    Divert divert = datapath.divert(DOWN, null);
    datapath.connect(divert, datapath.senderAfter(divert, lan, ports.interfaces()));
    return divert.diversion();
  }

  private Diversion fromOnePlace(Direction direction, Device port, boolean isIngress) {
    Divert divert = datapath.divert(direction, null);
    return connect(divert, divert.diversion().returnTo(port, isIngress));
  }

  private Diversion fromAnywhere(Direction direction, Supplier<Origins> maker) {
    Origins origins = state.origins(direction, maker);
    Divert divert = datapath.divert(direction, origins);
    return connect(divert, divert.diversion().returnToOrigin(origins));
  }

  /** The kernel judges such a frame by the MTU, before Weir has it or after. */
  private Diversion connect(Divert divert, TcProgram returnHook) {
    datapath.connect(divert, datapath.returner(divert, returnHook, TxQueue.NO_MTU));
    return divert.diversion();
  }

  private OwnAddresses ownMacs() {
    OwnAddresses macs = datapath.parts.add(new OwnAddresses());
    datapath.onEachLook(() -> macs.replace(ports.interfaces().macs()));
    return macs;
  }

  private void atEgress(Supplier<List<Device>> where, Function<Site, TcProgram> loader) {
    var hook = datapath.hooks.atEgress(loader);
    datapath.want(() -> where.get().stream().map(hook).toList());
  }

  private void atIngress(Supplier<List<Device>> where, Function<Site, TcProgram> loader) {
    var hook = datapath.hooks.atIngress(loader);
    datapath.want(
        () ->
            where.get().stream()
                .flatMap(device -> ports.interfaces().entrancesOf(device).stream())
                .map(hook)
                .toList());
  }
}
