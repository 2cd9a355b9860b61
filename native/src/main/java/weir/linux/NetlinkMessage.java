package weir.linux;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.Consumer;

/** Builds a netlink request: the fixed header of its family, field by field, then attributes. */
public final class NetlinkMessage {
  public static final int RTM_NEWLINK = 16;
  public static final int RTM_DELLINK = 17;
  public static final int RTM_GETLINK = 18;
  public static final int RTM_NEWADDR = 20;
  public static final int RTM_GETADDR = 22;
  public static final int RTM_NEWROUTE = 24;

  static final int RTM_NEWQDISC = 36;

  /** Makes the object, and fails if it exists. */
  public static final int CREATE = 0x600;

  /** Asks for every object of the kind. */
  public static final int DUMP = 0x300;

  private static final int REQUEST_AND_ACKNOWLEDGE = 0x5;

  private final ByteBuffer bytes = ByteBuffer.allocate(1024).order(ByteOrder.nativeOrder());

  public NetlinkMessage(int type, int flags) {
    bytes.putInt(0).putShort((short) type).putShort((short) (flags | REQUEST_AND_ACKNOWLEDGE));
    bytes.position(Netlink.HEADER_BYTES);
  }

  public NetlinkMessage u8(int field) {
    bytes.put((byte) field);
    return this;
  }

  public NetlinkMessage u32(int field) {
    bytes.putInt(field);
    return this;
  }

  /** An {@code ifinfomsg}, which sets the flags under {@code changeMask}. */
  public NetlinkMessage link(int index, int flags, int changeMask) {
    return u32(0).u32(index).u32(flags).u32(changeMask);
  }

  /** A {@code tcmsg}. */
  NetlinkMessage trafficControl(int deviceIndex, int handle, int parent, int info) {
    return u32(0).u32(deviceIndex).u32(handle).u32(parent).u32(info);
  }

  public NetlinkMessage attribute(int type, int value) {
    return nest(type, nest -> nest.u32(value));
  }

  public NetlinkMessage attribute(int type, String value) {
    return attribute(type, (value + '\0').getBytes(UTF_8));
  }

  public NetlinkMessage attribute(int type, byte[] value) {
    return nest(type, nest -> nest.bytes.put(value));
  }

  /** An attribute that holds whatever {@code content} adds. */
  public NetlinkMessage nest(int type, Consumer<NetlinkMessage> content) {
    int start = bytes.position();
    bytes.putShort((short) 0).putShort((short) type);
    content.accept(this);
    bytes.putShort(start, (short) (bytes.position() - start));
    bytes.position(Netlink.aligned(bytes.position()));
    return this;
  }

  ByteBuffer bytes() {
    return bytes.putInt(0, bytes.position()).duplicate().flip();
  }
}
