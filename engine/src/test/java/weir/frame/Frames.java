package weir.frame;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Builds frames for tests, with right lengths and checksums, sharing no code with the product. */
public final class Frames {
  private final byte[] source;
  private final byte[] destination;
  private final int protocol;
  private final List<Integer> tags = new ArrayList<>();
  private long sourceMac = 0x02_00_00_00_00_01L;
  private long destinationMac = 0x02_00_00_00_00_02L;
  private int sourcePort = 40_000;
  private int destinationPort = 5_001;
  private int trafficClass;
  private int id = 7;
  private int hopLimit = 64;
  private int sequence = 1_000;
  private int tcpFlags = 0x10;
  private int labels;
  private boolean isPppoe;
  private int[] extensions = {};
  private int fragmentOffset = -1;
  private byte[] payload = new byte[18];

  private Frames(int protocol, String source, String destination) {
    this.protocol = protocol;
    this.source = address(source);
    this.destination = address(destination);
  }

  public static Frames udp(String source, String destination) {
    return new Frames(17, source, destination);
  }

  public static Frames tcp(String source, String destination) {
    return new Frames(6, source, destination);
  }

  /** A protocol whose header, if any, is the caller's to put in the payload. */
  public static Frames ip(int protocol, String source, String destination) {
    return new Frames(protocol, source, destination);
  }

  /** A frame of 60 bytes that is not IP. */
  public static byte[] ethernet(long destinationMac, int type, int... payload) {
    ByteBuffer frame = ByteBuffer.allocate(60);
    putMac(putMac(frame, destinationMac), 0x02_00_00_00_00_01L).putShort((short) type);
    for (int value : payload) {
      frame.put((byte) value);
    }
    return frame.array();
  }

  public static Frame view(byte[] bytes) {
    return new Frame().wrap(ByteBuffer.wrap(bytes), 0, bytes.length, Offload.NONE);
  }

  public static byte[] bytesOf(Frame frame) {
    ByteBuffer copy = ByteBuffer.allocate(frame.lengthBytes());
    frame.copyTo(copy, 0);
    return copy.array();
  }

  public Frames macs(long from, long to) {
    sourceMac = from;
    destinationMac = to;
    return this;
  }

  public Frames tag(int tpid, int tci) {
    tags.add(tpid << 16 | tci);
    return this;
  }

  public Frames pppoe() {
    isPppoe = true;
    return this;
  }

  public Frames mpls(int count) {
    labels = count;
    return this;
  }

  /** IPv6 extension headers of eight bytes each. */
  public Frames extensions(int... types) {
    extensions = types.clone();
    return this;
  }

  /** Makes this a fragment, with more to follow. Only the first has a transport header. */
  public Frames fragment(int offsetBytes) {
    fragmentOffset = offsetBytes;
    return isIpv6() ? extensions(44) : this;
  }

  public Frames ports(int from, int to) {
    sourcePort = from;
    destinationPort = to;
    return this;
  }

  public Frames dscp(int dscp) {
    trafficClass = dscp << 2 | (trafficClass & 3);
    return this;
  }

  public Frames ecn(int bits) {
    trafficClass = (trafficClass & ~3) | bits;
    return this;
  }

  public Frames hopLimit(int hops) {
    hopLimit = hops;
    return this;
  }

  public Frames id(int ipv4Id) {
    id = ipv4Id;
    return this;
  }

  public Frames sequence(int tcpSequence, int flags) {
    sequence = tcpSequence;
    tcpFlags = flags;
    return this;
  }

  public Frames payload(byte[] bytes) {
    payload = bytes.clone();
    return this;
  }

  /** Sizes the payload for a frame of this length. Call it last. */
  public Frames length(int frameBytes) {
    return payload(new byte[frameBytes - transportOffset() - transportHeaderBytes()]);
  }

  public Frame frame() {
    return view(bytes());
  }

  /** The frame as the kernel hands it over before segmentation: with a partial checksum. */
  public Frame superFrame(int segmentBytes) {
    ByteBuffer bytes = ByteBuffer.wrap(bytes());
    bytes.putShort(transportOffset() + checksumOffset(), (short) sum(pseudoHeader(), 0));
    int tcpType = isIpv6() ? Offload.GSO_TCP_IPV6 : Offload.GSO_TCP_IPV4;
    int ecn = (tcpFlags & 0x80) == 0 ? 0 : Offload.GSO_ECN;
    int type = protocol == 6 ? tcpType | ecn : Offload.GSO_UDP;
    long offload =
        Offload.of(Offload.NEEDS_CHECKSUM, type, segmentBytes, transportOffset(), checksumOffset());
    return new Frame().wrap(bytes, 0, bytes.capacity(), offload);
  }

  public byte[] bytes() {
    byte[] transport = transport();
    ByteBuffer frame = ByteBuffer.allocate(transportOffset() + transport.length);
    putMac(putMac(frame, destinationMac), sourceMac);
    tags.forEach(frame::putInt);
    if (isPppoe) {
      frame.putShort((short) 0x8864).putInt(0x1100_0001).putShort((short) (frame.remaining() - 2));
      frame.putShort((short) (isIpv6() ? 0x57 : 0x21));
    } else {
      frame.putShort((short) (labels > 0 ? 0x8847 : isIpv6() ? 0x86dd : 0x0800));
    }
    for (int label = labels; label > 0; label--) {
      frame.putInt((100 + label) << 12 | (label == 1 ? 0x100 : 0) | 64);
    }
    return frame
        .put(isIpv6() ? ipv6(transport.length) : ipv4(transport.length))
        .put(transport)
        .array();
  }

  public int transportOffset() {
    int ipBytes = isIpv6() ? 40 + 8 * extensions.length : 20;
    return 14 + 4 * tags.size() + (isPppoe ? 8 : 4 * labels) + ipBytes;
  }

  private byte[] ipv4(int transportBytes) {
    ByteBuffer header = ByteBuffer.allocate(20).putShort((short) (0x4500 | trafficClass));
    header.putShort((short) (20 + transportBytes)).putShort((short) id);
    header.putShort((short) (fragmentOffset < 0 ? 0x4000 : 0x2000 | fragmentOffset / 8));
    header
        .put((byte) hopLimit)
        .put((byte) protocol)
        .putShort((short) 0)
        .put(source)
        .put(destination);
    return header.putShort(10, (short) ~sum(header.array(), 0)).array();
  }

  private byte[] ipv6(int transportBytes) {
    ByteBuffer header = ByteBuffer.allocate(40 + 8 * extensions.length);
    header.putInt(6 << 28 | trafficClass << 20);
    header.putShort((short) (8 * extensions.length + transportBytes));
    header.put(nextHeader(0)).put((byte) hopLimit).put(source).put(destination);
    for (int i = 0; i < extensions.length; i++) {
      header.put(nextHeader(i + 1)).put((byte) 0);
      header.putShort((short) (extensions[i] == 44 ? fragmentOffset | 1 : 0)).putInt(0);
    }
    return header.array();
  }

  private byte nextHeader(int index) {
    return (byte) (index < extensions.length ? extensions[index] : protocol);
  }

  private byte[] transport() {
    if (transportHeaderBytes() == 0) {
      return payload;
    }
    ByteBuffer segment = ByteBuffer.allocate(transportHeaderBytes() + payload.length);
    segment.putShort((short) sourcePort).putShort((short) destinationPort);
    if (protocol == 6) {
      segment
          .putInt(sequence)
          .putInt(1)
          .putShort((short) (0x5000 | tcpFlags))
          .putShort((short) 512);
    } else {
      segment.putShort((short) segment.capacity());
    }
    segment.put(transportHeaderBytes(), payload);
    int checksum = ~sum(segment.array(), sum(pseudoHeader(), 0)) & 0xffff;
    return segment.putShort(checksumOffset(), (short) (checksum == 0 ? 0xffff : checksum)).array();
  }

  private byte[] pseudoHeader() {
    ByteBuffer header = ByteBuffer.allocate(2 * source.length + 8).put(source).put(destination);
    return header.putInt(protocol).putInt(transportHeaderBytes() + payload.length).array();
  }

  private int transportHeaderBytes() {
    return fragmentOffset > 0 ? 0 : protocol == 6 ? 20 : protocol == 17 ? 8 : 0;
  }

  private int checksumOffset() {
    return protocol == 6 ? 16 : 6;
  }

  private boolean isIpv6() {
    return source.length == 16;
  }

  private static int sum(byte[] bytes, int start) {
    int sum = start;
    for (int i = 0; i < bytes.length; i++) {
      sum += (bytes[i] & 0xff) << (i % 2 == 0 ? 8 : 0);
      sum = (sum & 0xffff) + (sum >>> 16);
    }
    return sum;
  }

  private static ByteBuffer putMac(ByteBuffer buffer, long mac) {
    return buffer.putShort((short) (mac >>> 32)).putInt((int) mac);
  }

  private static byte[] address(String literal) {
    try {
      return InetAddress.getAllByName(literal)[0].getAddress();
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException(literal, e);
    }
  }
}
