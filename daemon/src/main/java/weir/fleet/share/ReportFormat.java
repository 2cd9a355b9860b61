package weir.fleet.share;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.fleet.share.PeerReport.CapLine;
import weir.fleet.share.PeerReport.Receipt;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Limits;
import weir.policy.Prefix;

/**
 * Reports and receipts as bytes, in the order of their records' components and as {@link
 * DataOutputStream} writes them. A line is its kind and direction in one byte, the name, the host
 * if it has one, and need and loan in two bytes each. Another format needs another {@link #PATH}.
 */
public final class ReportFormat {
  static final String PATH = "/fleet/v1/report";

  /** A name's bytes grow by up to half in {@link DataOutputStream#writeUTF}. */
  static final int MAX_BYTES = 4_096 + PeerReport.MAX_LINES * (3 * Limits.MAX_NAME_BYTES / 2 + 24);

  static final int RECEIPT_BYTES = 17;

  private static final int MEMBER = 0;
  private static final int MAC = 1;
  private static final int IPV4 = 2;
  private static final int IPV6 = 3;

  /** A report, with who sends it to whom. */
  public record Envelope(String fleet, String to, String from, URI advertise, PeerReport report) {}

  private ReportFormat() {}

  public static byte[] write(Envelope envelope) {
    var bytes = new ByteArrayOutputStream();
    try (var out = new DataOutputStream(bytes)) {
      out.writeUTF(envelope.fleet());
      out.writeUTF(envelope.to());
      out.writeUTF(envelope.from());
      out.writeUTF(envelope.advertise().toString());
      PeerReport report = envelope.report();
      out.writeLong(report.linkId());
      out.writeLong(report.toLinkId());
      out.writeLong(report.ticketNanos());
      out.writeLong(report.round());
      out.writeBoolean(report.isWhole());
      out.writeLong(report.appliedRound());
      out.writeInt(report.lines().size());
      for (CapLine line : report.lines()) {
        write(line, out);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  /** Reads all of a report before any of it can be used. Throws {@link BadInputException}. */
  static Envelope read(byte[] bytes) {
    try (var in = new DataInputStream(new ByteArrayInputStream(bytes))) {
      var envelope =
          new Envelope(in.readUTF(), in.readUTF(), in.readUTF(), address(in), report(in));
      require(in.available() == 0, "bytes follow its last line");
      return envelope;
    } catch (IOException | URISyntaxException e) {
      throw new BadInputException("the report is cut or broken");
    }
  }

  static byte[] write(Receipt receipt) {
    return ByteBuffer.allocate(RECEIPT_BYTES)
        .putLong(receipt.linkId())
        .putLong(receipt.ticketNanos())
        .put((byte) (receipt.isAccepted() ? 1 : 0))
        .array();
  }

  /** Null if the bytes are no receipt. */
  static @Nullable Receipt readReceipt(byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    return bytes.length != RECEIPT_BYTES || in.getLong(0) == 0
        ? null
        : new Receipt(in.getLong(), in.getLong(), in.get() == 1);
  }

  private static void write(CapLine line, DataOutputStream out) throws IOException {
    Host host = line.key().host();
    Prefix address = host == null ? null : host.address();
    int kind = host == null ? MEMBER : address == null ? MAC : address.isIpv6() ? IPV6 : IPV4;
    out.writeByte(2 * kind + (line.key().direction() == Direction.DOWN ? 0 : 1));
    out.writeUTF(line.key().name());
    if (address != null && address.isIpv6()) {
      out.writeLong(address.high());
      out.writeLong(address.low());
      out.writeByte(address.lengthBits());
    } else if (address != null) {
      out.writeInt((int) (address.high() >>> 32));
    } else if (host != null) {
      out.writeLong(host.mac());
    }
    out.writeShort(line.need());
    out.writeShort(line.loan());
  }

  private static URI address(DataInputStream in) throws IOException, URISyntaxException {
    var address = new URI(in.readUTF());
    boolean isHttp = "http".equals(address.getScheme()) || "https".equals(address.getScheme());
    require(isHttp && address.getHost() != null, "its sender has no HTTP address");
    return address;
  }

  private static PeerReport report(DataInputStream in) throws IOException {
    var report =
        new PeerReport(
            in.readLong(),
            in.readLong(),
            in.readLong(),
            in.readLong(),
            in.readBoolean(),
            in.readLong(),
            lines(in));
    require(report.linkId() != 0 && report.round() > 0, "it has no link or no round");
    return report;
  }

  private static List<CapLine> lines(DataInputStream in) throws IOException {
    int count = in.readInt();
    require(count >= 0 && count <= PeerReport.MAX_LINES, "it has too many lines");
    List<CapLine> lines = new ArrayList<>(count);
    while (lines.size() < count) {
      int head = in.readUnsignedByte();
      Direction direction = head % 2 == 0 ? Direction.DOWN : Direction.UP;
      var key = new CapKey(direction, in.readUTF(), host(head / 2, in));
      var line = new CapLine(key, in.readUnsignedShort(), in.readUnsignedShort());
      require(line.loan() <= Split.SLICE, "it lends more than a slice");
      lines.add(line);
    }
    return lines;
  }

  private static @Nullable Host host(int kind, DataInputStream in) throws IOException {
    require(kind <= IPV6, "a line is of no known kind");
    if (kind != IPV6) {
      return kind == MEMBER
          ? null
          : kind == MAC
              ? new Host(null, in.readLong())
              : new Host(Prefix.ipv4(in.readInt(), 32), 0);
    }
    Prefix address = Prefix.ipv6(in.readLong(), in.readLong(), in.readUnsignedByte());
    require(address.lengthBits() <= address.addressBits(), "a prefix is too long");
    return new Host(address, 0);
  }

  private static void require(boolean holds, String fault) {
    if (!holds) {
      throw new BadInputException("the report is wrong: " + fault);
    }
  }
}
