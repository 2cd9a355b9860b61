package weir.simulate.traffic;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import weir.policy.BadInputException;
import weir.policy.Limits;
import weir.policy.Origin;
import weir.policy.Wording;

/** Reads the pcap and pcapng formats, in either byte order and at any resolution of time. */
final class CaptureFile {
  private static final int PCAP_MICROS = 0xa1b2c3d4;
  private static final int PCAP_NANOS = 0xa1b23c4d;
  private static final int GZIP = 0x1f8b;
  private static final int BYTE_ORDER_MAGIC = 0x1a2b3c4d;

  private static final int SECTION_BLOCK = 0x0a0d0d0a;
  private static final int INTERFACE_BLOCK = 1;
  private static final int OLD_PACKET_BLOCK = 2;
  private static final int SIMPLE_PACKET_BLOCK = 3;
  private static final int PACKET_BLOCK = 6;
  private static final int RESOLUTION_OPTION = 9;
  private static final int OFFSET_OPTION = 14;

  /** Above the largest super-frame that Linux makes. */
  private static final int MAX_FRAME_BYTES = 1 << 20;

  private static final long NANOS_PER_SECOND = 1_000_000_000;

  /** A frame as Ethernet: its first bytes, and its length on the wire. */
  record Captured(long nanos, ByteBuffer start, int lengthBytes) {}

  /** Its link type matters only once it has a frame: a capture may list every interface. */
  private record CaptureInterface(int linkType, long ticksPerSecond, long offsetSeconds) {}

  private final InputStream in;
  private final Origin origin;
  private final Consumer<Captured> sink;
  private final List<CaptureInterface> devices = new ArrayList<>();
  private ByteOrder order = BIG_ENDIAN;
  private long readBytes;
  private long frames;

  /** The stream must support marks. */
  CaptureFile(InputStream in, Origin origin, Consumer<Captured> sink) {
    this.in = in;
    this.origin = origin;
    this.sink = sink;
  }

  void read() throws IOException {
    byte[] start = peek(4);
    int magic = start.length < 4 ? 0 : ByteBuffer.wrap(start).getInt();
    if (magic == SECTION_BLOCK) {
      readPcapng();
    } else if (isPcap(magic) || isPcap(Integer.reverseBytes(magic))) {
      order = isPcap(magic) ? BIG_ENDIAN : LITTLE_ENDIAN;
      readPcap();
    } else if (magic >>> 16 == GZIP) {
      throw new BadInputException(origin, "this file is compressed; unpack it with gunzip");
    } else {
      throw new BadInputException(
          origin, "this is not a pcap or pcapng capture; make one with tcpdump -w");
    }
  }

  private void readPcap() throws IOException {
    ByteBuffer header = take(24);
    long ticksPerSecond = header.getInt(0) == PCAP_NANOS ? NANOS_PER_SECOND : 1_000_000;
    var device = new CaptureInterface(header.getInt(20) & 0xffff, ticksPerSecond, 0);
    while (peek(1).length > 0) {
      ByteBuffer record = take(16);
      long ticks = unsigned(record, 0) * ticksPerSecond + unsigned(record, 4);
      require(unsigned(record, 8) <= MAX_FRAME_BYTES);
      emit(device, ticks, take(record.getInt(8)), unsigned(record, 12));
    }
  }

  private void readPcapng() throws IOException {
    for (byte[] start = peek(12); start.length > 0; start = peek(12)) {
      if (start.length == 12 && ByteBuffer.wrap(start).getInt(0) == SECTION_BLOCK) {
        int magic = ByteBuffer.wrap(start).getInt(8);
        require(magic == BYTE_ORDER_MAGIC || magic == Integer.reverseBytes(BYTE_ORDER_MAGIC));
        order = magic == BYTE_ORDER_MAGIC ? BIG_ENDIAN : LITTLE_ENDIAN;
        devices.clear();
      }
      ByteBuffer header = take(start.length == 12 ? 8 : 12);
      int blockBytes = header.getInt(4);
      require(blockBytes >= 12 && blockBytes % 4 == 0 && blockBytes <= Limits.MAX_FILE_BYTES);
      ByteBuffer body = take(blockBytes - 12);
      require(take(4).getInt(0) == blockBytes);
      readBlock(header.getInt(0), body);
    }
  }

  private void readBlock(int type, ByteBuffer body) {
    if (type == INTERFACE_BLOCK) {
      devices.add(device(body));
    } else if (type == PACKET_BLOCK || type == OLD_PACKET_BLOCK) {
      require(body.limit() >= 20 && unsigned(body, 12) <= body.limit() - 20);
      long id = type == PACKET_BLOCK ? unsigned(body, 0) : body.getChar(0);
      require(id < devices.size());
      long ticks = unsigned(body, 4) << 32 | unsigned(body, 8);
      emit(devices.get((int) id), ticks, body.slice(20, body.getInt(12)), unsigned(body, 16));
    } else if (type == SIMPLE_PACKET_BLOCK) {
      throw new BadInputException(origin, "its frames have no times, so it cannot be replayed");
    }
  }

  private CaptureInterface device(ByteBuffer body) {
    require(body.limit() >= 8);
    long ticksPerSecond = 1_000_000;
    long offsetSeconds = 0;
    for (int at = 8; at + 4 <= body.limit(); at += 4 + (body.getChar(at + 2) + 3 & ~3)) {
      int valueBytes = body.getChar(at + 2);
      require(at + 4 + valueBytes <= body.limit());
      if (body.getChar(at) == RESOLUTION_OPTION && valueBytes == 1) {
        int resolution = body.get(at + 4);
        ticksPerSecond = (long) Math.pow(resolution < 0 ? 2 : 10, resolution & 0x7f);
      } else if (body.getChar(at) == OFFSET_OPTION && valueBytes == 8) {
        offsetSeconds = body.getLong(at + 4);
      }
    }
    return new CaptureInterface(body.getChar(0), ticksPerSecond, offsetSeconds);
  }

  private void emit(CaptureInterface device, long ticks, ByteBuffer bytes, long lengthBytes) {
    long seconds = Long.divideUnsigned(ticks, device.ticksPerSecond) + device.offsetSeconds;
    double fraction =
        (double) Long.remainderUnsigned(ticks, device.ticksPerSecond)
            / (double) device.ticksPerSecond;
    require(lengthBytes <= MAX_FRAME_BYTES && seconds >= 0 && seconds < 1L << 33);
    ByteBuffer start = LinkLayer.of(device.linkType, origin).toEthernet(bytes.order(BIG_ENDIAN));
    int uncapturedBytes = (int) Math.max(0, lengthBytes - bytes.limit());
    long nanos = seconds * NANOS_PER_SECOND + Math.round(fraction * 1e9);
    sink.accept(new Captured(nanos, start, start.limit() + uncapturedBytes));
    frames++;
  }

  private ByteBuffer take(int count) throws IOException {
    byte[] bytes = in.readNBytes(count);
    readBytes += bytes.length;
    if (bytes.length < count) {
      throw new BadInputException(
          origin,
          "the capture is cut off after %s; tcpdump -r FILE -w NEW keeps the whole ones"
              .formatted(Wording.count(frames, "frame")));
    }
    if (readBytes > Limits.MAX_FILE_BYTES) {
      throw tooLarge(origin);
    }
    return ByteBuffer.wrap(bytes).order(order);
  }

  static BadInputException tooLarge(Origin origin) {
    return new BadInputException(
        origin,
        "larger than the limit of %d MB; keep only the headers, with tcpdump -s 128"
            .formatted(Limits.MAX_FILE_BYTES >> 20));
  }

  private byte[] peek(int count) throws IOException {
    in.mark(count);
    byte[] bytes = in.readNBytes(count);
    in.reset();
    return bytes;
  }

  private void require(boolean isSound) {
    if (!isSound) {
      throw new BadInputException(
          origin,
          "the capture is damaged after %s, near byte %s; copy or capture it again"
              .formatted(Wording.count(frames, "frame"), Wording.number(readBytes)));
    }
  }

  private static boolean isPcap(int magic) {
    return magic == PCAP_MICROS || magic == PCAP_NANOS;
  }

  private static long unsigned(ByteBuffer bytes, int at) {
    return Integer.toUnsignedLong(bytes.getInt(at));
  }
}
