package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
import weir.linux.Bpf.AttachPoint;

/** A loaded program, which {@link TrafficControl} can attach to any number of interfaces. */
@API(status = INTERNAL)
public final class TcProgram implements AutoCloseable {
  /** The kind of place for which a program is written. */
  public record Site(boolean isIngress, boolean hasEthernetHeader) {
    public static Site ingressOf(Device device) {
      return new Site(true, device.isEthernet());
    }

    public static Site egressOf(Device device) {
      return new Site(false, device.isEthernet());
    }

    int ipOffset() {
      return hasEthernetHeader ? Skb.ETHERNET_HEADER_BYTES : 0;
    }
  }

  final AttachPoint point;
  final String name;
  final Descriptor program;

  TcProgram(Site site, String name, BpfCode code) {
    this.name = name;
    point = site.isIngress() ? AttachPoint.TCX_INGRESS : AttachPoint.TCX_EGRESS;
    program = Bpf.load(point, name, code.assemble());
  }

  @Override
  public void close() {
    program.close();
  }
}
