package weir.linux;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import jnr.ffi.Platform;

/** The {@code bpf} system call: programs, maps and links. */
final class Bpf {
  // Kinds of map, and their flags.
  static final int HASH = 1;
  static final int ARRAY = 2;
  static final int PER_CORE_ARRAY = 6;
  static final int LRU_HASH = 9;
  static final int DEVICE_MAP = 14;
  static final int NO_PREALLOCATION = 1;
  static final int MAPPABLE = 1 << 10;

  /** Of a tcx link. */
  static final int BEFORE_ALL = 1 << 3;

  private static final int ATTRIBUTES_BYTES = 72;
  private static final int MAP_CREATE = 0;
  private static final int MAP_UPDATE = 2;
  private static final int MAP_DELETE = 3;
  private static final int PROGRAM_LOAD = 5;
  private static final int GET_INFO = 15;
  private static final int LINK_CREATE = 28;
  private static final long SYSTEM_CALL =
      Platform.getNativePlatform().getCPU() == Platform.CPU.AARCH64 ? 280 : 321;

  /** Where a program runs. */
  enum AttachPoint {
    TCX_INGRESS(3, 46),
    TCX_EGRESS(3, 47),
    XDP(6, 37);

    private final int programType;
    private final int attachType;

    AttachPoint(int programType, int attachType) {
      this.programType = programType;
      this.attachType = attachType;
    }
  }

  private Bpf() {}

  static Descriptor map(int type, int keyBytes, int valueBytes, int entries, int flags) {
    ByteBuffer attributes = Memory.struct(ATTRIBUTES_BYTES).putInt(type).putInt(keyBytes);
    attributes.putInt(valueBytes).putInt(entries).putInt(flags);
    return new Descriptor(call(MAP_CREATE, attributes), "make a BPF map");
  }

  /** The attributes for a command on one entry. The caller keeps the key and value reachable. */
  private static ByteBuffer entry(Descriptor map, ByteBuffer key, long valueAddress) {
    ByteBuffer attributes = Memory.struct(ATTRIBUTES_BYTES).putInt(0, map.number());
    return attributes.putLong(8, Memory.address(key)).putLong(16, valueAddress);
  }

  static void put(Descriptor map, ByteBuffer key, int value) {
    ByteBuffer bytes = Memory.struct(4).putInt(0, value);
    Errno.check(
        call(MAP_UPDATE, entry(map, key, Memory.address(bytes)), key, bytes), "add to a BPF map");
  }

  static void remove(Descriptor map, ByteBuffer key) {
    Errno.check(call(MAP_DELETE, entry(map, key, 0), key), "remove from a BPF map");
  }

  static Descriptor load(AttachPoint point, String name, ByteBuffer code) {
    ByteBuffer license = Memory.struct(16).put("Apache-2.0".getBytes(US_ASCII));
    ByteBuffer attributes = Memory.struct(ATTRIBUTES_BYTES).putInt(point.programType);
    attributes.putInt(code.limit() / 8).putLong(Memory.address(code));
    attributes.putLong(Memory.address(license)).put(48, name.getBytes(US_ASCII));
    attributes.putInt(68, point == AttachPoint.XDP ? point.attachType : 0);
    return new Descriptor(
        call(PROGRAM_LOAD, attributes, code, license), "load the BPF program " + name);
  }

  /** The program runs until the link is closed, which the kernel does when the process dies. */
  static Descriptor link(Descriptor program, Device device, AttachPoint point, int flags) {
    ByteBuffer attributes = Memory.struct(ATTRIBUTES_BYTES).putInt(program.number());
    attributes.putInt(device.index()).putInt(point.attachType).putInt(flags);
    return new Descriptor(
        call(LINK_CREATE, attributes), "attach a BPF program to " + device.name());
  }

  /** The first bytes of the kernel's description of a link. */
  static ByteBuffer info(Descriptor link, int bytes) {
    ByteBuffer info = Memory.struct(bytes);
    ByteBuffer attributes = Memory.struct(ATTRIBUTES_BYTES).putInt(link.number()).putInt(bytes);
    Errno.check(call(GET_INFO, attributes.putLong(Memory.address(info))), "look at a BPF link");
    return info;
  }

  private static int call(int command, ByteBuffer attributes) {
    try {
      return (int)
          Libc.C.syscall(SYSTEM_CALL, command, Memory.address(attributes), ATTRIBUTES_BYTES);
    } finally {
      Reference.reachabilityFence(attributes);
    }
  }

  /** For attributes that hold the addresses of other structures. */
  private static int call(int command, ByteBuffer attributes, ByteBuffer... pointedAt) {
    try {
      return call(command, attributes);
    } finally {
      Reference.reachabilityFence(pointedAt);
    }
  }
}
