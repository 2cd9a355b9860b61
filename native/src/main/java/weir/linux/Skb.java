package weir.linux;

import static weir.linux.BpfCode.Helper.LOAD_BYTES;
import static weir.linux.BpfCode.Helper.PUSH_HEADER;
import static weir.linux.BpfCode.Helper.REDIRECT;
import static weir.linux.BpfCode.Helper.STORE_BYTES;
import static weir.linux.BpfCode.Register.R0;
import static weir.linux.BpfCode.Register.R1;
import static weir.linux.BpfCode.Register.R10;
import static weir.linux.BpfCode.Register.R2;
import static weir.linux.BpfCode.Register.R3;
import static weir.linux.BpfCode.Register.R4;
import static weir.linux.BpfCode.Register.R5;
import static weir.linux.BpfCode.Register.R6;
import static weir.linux.BpfCode.Width.U32;

/** What a tc program can read of a frame and do to it. R6 holds the frame throughout. */
final class Skb {
  // Fields of __sk_buff.
  static final int PACKET_TYPE = 4;
  static final int MARK = 8;
  static final int PROTOCOL = 16;
  static final int INGRESS_INDEX = 36;
  static final int DEVICE_INDEX = 40;
  static final int TC_INDEX = 44;

  // Packet types.
  static final int FOR_THIS_DEVICE = 0;
  static final int BROADCAST = 1;
  static final int MULTICAST = 2;
  static final int FOR_ANOTHER_HOST = 3;

  // Ethernet types, byte-swapped as a program reads them.
  static final int IPV4 = 0x0008;
  static final int ARP = 0x0608;
  static final int IPV6 = 0xdd86;

  static final int DESTINATION_MAC = 0;
  static final int SOURCE_MAC = 6;
  static final int MAC_BYTES = 6;
  static final int ETHERNET_HEADER_BYTES = 14;

  /** The label at which a program leaves the frame to the next program, and then to the kernel. */
  static final String PASS = "pass";

  /** Eight bytes of stack for a map's key. */
  static final int KEY = -8;

  /** Forty bytes of stack that no routine expects to keep. */
  static final int SCRATCH = KEY - 40;

  static final int NEXT = -1;
  static final int DROP = 2;

  private static final int ETHERNET_TYPE = 12;

  private Skb() {}

  static BpfCode begin() {
    return new BpfCode().set(R6, R1);
  }

  /** Ends a program with its {@link #PASS} label. */
  static BpfCode end(BpfCode code) {
    return code.label(PASS).set(R0, NEXT).exit();
  }

  /** Copies from the frame to the stack. R0 is 0 unless the frame is too short. */
  static BpfCode read(BpfCode code, int frameOffset, int stackOffset, int bytes) {
    return readAtR2(code.set(R2, frameOffset), stackOffset, bytes);
  }

  static BpfCode readAtR2(BpfCode code, int stackOffset, int bytes) {
    return code.set(R1, R6).pointAtStack(R3, stackOffset).set(R4, bytes).call(LOAD_BYTES);
  }

  static BpfCode write(BpfCode code, int frameOffset, int stackOffset, int bytes) {
    return writeAtR2(code.set(R2, frameOffset), stackOffset, bytes);
  }

  static BpfCode writeAtR2(BpfCode code, int stackOffset, int bytes) {
    code.set(R1, R6).pointAtStack(R3, stackOffset).set(R4, bytes);
    return code.set(R5, 0).call(STORE_BYTES);
  }

  /** Puts an Ethernet header, whose MACs are zero, before an IP packet. */
  static void pushEthernetHeader(BpfCode code) {
    code.set(R1, R6).set(R2, ETHERNET_HEADER_BYTES).set(R3, 0).call(PUSH_HEADER);
    code.ifNotEqual(R0, 0, PASS).copy(U32, R10, SCRATCH, R6, PROTOCOL);
    write(code, ETHERNET_TYPE, SCRATCH, 2);
  }

  /** Ends the program by sending the frame on. A device that has no Ethernet header strips it. */
  static BpfCode redirect(BpfCode code, Device target, boolean toIngress) {
    return code.set(R1, target.index()).set(R2, toIngress ? 1 : 0).call(REDIRECT).exit();
  }
}
