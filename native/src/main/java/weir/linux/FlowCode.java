package weir.linux;

import static weir.linux.BpfCode.Helper.CHECKSUM_DIFFERENCE;
import static weir.linux.BpfCode.Helper.REPLACE_IN_IP_CHECKSUM;
import static weir.linux.BpfCode.Helper.REPLACE_IN_TRANSPORT_CHECKSUM;
import static weir.linux.BpfCode.Operation.ADD;
import static weir.linux.BpfCode.Operation.AND;
import static weir.linux.BpfCode.Operation.OR;
import static weir.linux.BpfCode.Operation.SHIFT_LEFT;
import static weir.linux.BpfCode.Register.R0;
import static weir.linux.BpfCode.Register.R1;
import static weir.linux.BpfCode.Register.R10;
import static weir.linux.BpfCode.Register.R2;
import static weir.linux.BpfCode.Register.R3;
import static weir.linux.BpfCode.Register.R4;
import static weir.linux.BpfCode.Register.R5;
import static weir.linux.BpfCode.Register.R6;
import static weir.linux.BpfCode.Register.R7;
import static weir.linux.BpfCode.Register.R8;
import static weir.linux.BpfCode.Width.U16;
import static weir.linux.BpfCode.Width.U32;
import static weir.linux.BpfCode.Width.U8;
import static weir.linux.Skb.ETHERNET_HEADER_BYTES;
import static weir.linux.Skb.SCRATCH;

/**
 * BPF routines that read a packet's flow onto the stack, and exchange its source. "Local" is this
 * side of the link: an upload's source, and a download's destination.
 */
final class FlowCode {
  // What parse leaves on the stack. Whatever a packet lacks is zero.
  static final int FLOW = SCRATCH - 56;
  static final int LOCAL_ADDRESS = FLOW;
  static final int LOCAL_PORT = FLOW + 16;
  static final int IP_PROTOCOL = FLOW + 18;
  static final int IP_VERSION = FLOW + 19;
  private static final int REMOTE_ADDRESS = FLOW + 24;
  private static final int REMOTE_PORT = FLOW + 40;
  private static final int TRANSPORT_OFFSET = FLOW + 48;

  /** The local address, port and protocol. */
  static final int ENDPOINT_BYTES = 24;

  /** Both ends. */
  static final int FLOW_BYTES = 48;

  static final int ADDRESS_BYTES = 16;

  private static final int TCP = 6;
  private static final int UDP = 17;
  private static final int IPV4_CHECKSUM = 10;
  private static final int IPV4_SOURCE = 12;
  private static final int IPV6_SOURCE = 8;

  // Of IPv4's fragment field, byte-swapped.
  private static final int FRAGMENT_OFFSET = 0xff1f;
  private static final int MORE_FRAGMENTS = 0x0020;

  // Flags of the checksum helper.
  private static final int IN_PSEUDO_HEADER = 0x10;
  private static final int ZERO_MEANS_NONE = 0x20;

  private FlowCode() {}

  /** No fragment has ports, so that all of a datagram is one flow. Alters R7 and R8. */
  static void parse(BpfCode code, int ipOffset, boolean isUpload) {
    int source = isUpload ? LOCAL_ADDRESS : REMOTE_ADDRESS;
    int destination = isUpload ? REMOTE_ADDRESS : LOCAL_ADDRESS;
    String ipv6 = code.newLabel();
    String transport = code.newLabel();
    String hasPorts = code.newLabel();
    String done = code.newLabel();
    code.zeroStack(FLOW, SCRATCH - FLOW).load(U32, R0, R6, Skb.PROTOCOL);
    code.ifEqual(R0, Skb.IPV6, ipv6).ifNotEqual(R0, Skb.IPV4, done);

    Skb.read(code, ipOffset, SCRATCH, 20).ifNotEqual(R0, 0, done);
    code.store(U8, R10, IP_VERSION, 4).copy(U8, R10, IP_PROTOCOL, R10, SCRATCH + 9);
    code.copy(U32, R10, source, R10, SCRATCH + IPV4_SOURCE);
    code.copy(U32, R10, destination, R10, SCRATCH + IPV4_SOURCE + 4);
    code.load(U8, R7, R10, SCRATCH).apply(R7, AND, 0xf).apply(R7, SHIFT_LEFT, 2);
    code.load(U16, R8, R10, SCRATCH + 6).goTo(transport);

    Skb.read(code.label(ipv6), ipOffset, SCRATCH, 40).ifNotEqual(R0, 0, done);
    code.store(U8, R10, IP_VERSION, 6).copy(U8, R10, IP_PROTOCOL, R10, SCRATCH + 6);
    code.copy(ADDRESS_BYTES, R10, source, R10, SCRATCH + IPV6_SOURCE);
    code.copy(ADDRESS_BYTES, R10, destination, R10, SCRATCH + IPV6_SOURCE + ADDRESS_BYTES);
    code.set(R7, 40).set(R8, 0);

    code.label(transport).ifAnyBit(R8, FRAGMENT_OFFSET, done).load(U8, R0, R10, IP_PROTOCOL);
    code.ifEqual(R0, TCP, hasPorts).ifNotEqual(R0, UDP, done).label(hasPorts);
    Skb.readAtR2(code.apply(R7, ADD, ipOffset).set(R2, R7), SCRATCH, 4).ifNotEqual(R0, 0, done);
    code.store(U32, R10, TRANSPORT_OFFSET, R7).ifAnyBit(R8, MORE_FRAGMENTS, done);
    code.copy(U16, R10, isUpload ? LOCAL_PORT : REMOTE_PORT, R10, SCRATCH);
    code.copy(U16, R10, isUpload ? REMOTE_PORT : LOCAL_PORT, R10, SCRATCH + 2).label(done);
  }

  /**
   * Exchanges the source address and port of a parsed upload, behind an Ethernet header, with those
   * on the stack. Doing it twice restores the packet. The checksums of IPv4, TCP and UDP stay
   * right, because the packet may be cut into segments in between. Alters R7 and R8.
   */
  static void exchangeSource(BpfCode code, int address, int port) {
    String ipv6 = code.newLabel();
    String transport = code.newLabel();
    String isTcp = code.newLabel();
    String done = code.newLabel();
    code.load(U8, R0, R10, IP_VERSION).ifEqual(R0, 6, ipv6);
    code.set(R1, R6).set(R2, ETHERNET_HEADER_BYTES + IPV4_CHECKSUM);
    code.load(U32, R3, R10, LOCAL_ADDRESS).load(U32, R4, R10, address);
    code.set(R5, 4).call(REPLACE_IN_IP_CHECKSUM);
    Skb.write(code, ETHERNET_HEADER_BYTES + IPV4_SOURCE, address, 4).goTo(transport);
    Skb.write(code.label(ipv6), ETHERNET_HEADER_BYTES + IPV6_SOURCE, address, ADDRESS_BYTES);

    // R7 is where the checksum lies, and R8 says how to treat a zero there.
    code.label(transport).load(U32, R7, R10, TRANSPORT_OFFSET).ifEqual(R7, 0, done);
    code.apply(R7, ADD, 16).set(R8, 0).load(U8, R0, R10, IP_PROTOCOL).ifEqual(R0, TCP, isTcp);
    code.apply(R7, ADD, 6 - 16).set(R8, ZERO_MEANS_NONE).label(isTcp);
    code.pointAtStack(R1, LOCAL_ADDRESS).set(R2, ADDRESS_BYTES);
    code.pointAtStack(R3, address).set(R4, ADDRESS_BYTES).set(R5, 0).call(CHECKSUM_DIFFERENCE);
    replaceInChecksum(code.set(R3, 0).set(R4, R0), IN_PSEUDO_HEADER);

    Skb.readAtR2(code.load(U32, R2, R10, TRANSPORT_OFFSET), SCRATCH, 2);
    replaceInChecksum(code.load(U16, R3, R10, SCRATCH).load(U16, R4, R10, port), 2);
    Skb.writeAtR2(code.load(U32, R2, R10, TRANSPORT_OFFSET), port, 2);
    code.copy(U16, R10, port, R10, SCRATCH);
    code.label(done).copy(ADDRESS_BYTES, R10, address, R10, LOCAL_ADDRESS);
  }

  private static void replaceInChecksum(BpfCode code, int flags) {
    code.set(R1, R6).set(R2, R7).set(R5, R8).apply(R5, OR, flags);
    code.call(REPLACE_IN_TRANSPORT_CHECKSUM);
  }
}
