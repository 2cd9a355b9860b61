package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.linux.BpfCode.Helper.PROCESSOR_ID;
import static weir.linux.BpfCode.Operation.ADD;
import static weir.linux.BpfCode.Operation.AND;
import static weir.linux.BpfCode.Operation.MULTIPLY;
import static weir.linux.BpfCode.Operation.OR;
import static weir.linux.BpfCode.Operation.REMAINDER;
import static weir.linux.BpfCode.Operation.XOR;
import static weir.linux.BpfCode.Register.R0;
import static weir.linux.BpfCode.Register.R1;
import static weir.linux.BpfCode.Register.R10;
import static weir.linux.BpfCode.Register.R2;
import static weir.linux.BpfCode.Register.R6;
import static weir.linux.BpfCode.Register.R7;
import static weir.linux.BpfCode.Register.R9;
import static weir.linux.BpfCode.Width.U16;
import static weir.linux.BpfCode.Width.U32;
import static weir.linux.BpfCode.Width.U64;
import static weir.linux.BpfCode.Width.U8;
import static weir.linux.FlowCode.ADDRESS_BYTES;
import static weir.linux.FlowCode.ENDPOINT_BYTES;
import static weir.linux.FlowCode.FLOW;
import static weir.linux.FlowCode.FLOW_BYTES;
import static weir.linux.Skb.KEY;
import static weir.linux.Skb.MAC_BYTES;
import static weir.linux.Skb.PASS;
import static weir.linux.Skb.TC_INDEX;

import java.util.concurrent.ThreadLocalRandom;
import org.apiguardian.api.API;
import weir.linux.TcProgram.Site;

/**
 * The programs that take exactly what crosses a router's WAN, by the addresses from before NAT.
 * Only the kernel's routing, firewall and NAT know what crosses, so they decide, and nothing here
 * imitates them.
 *
 * <p>An upload is taken as it leaves the WAN. On its way in, the LAN's hook has noted who sent it,
 * and Weir sees it with that source in place of the public one.
 *
 * <p>A download is taken as it leaves a LAN, if its flow is known to lead to one. Any other is
 * taken as it arrives, as the router's own. A flow is known by its uploads, and a forwarded port by
 * the first download that comes out on a LAN.
 *
 * <p>From hook to hook a frame carries only its {@code tc_index}, which no firewall rule can see.
 */
@API(status = INTERNAL)
public final class WanHooks implements AutoCloseable {
  // A tc_index is a note's number, with a flag on downloads. The lowest numbers have no note.
  private static final int DOWNLOAD = 0x8000;
  private static final int TO_TAKE_ON_LAN = DOWNLOAD;
  private static final int SHAPED_WITHOUT_NOTE = DOWNLOAD + 1;

  /** Each core writes a run of its own in turn, so a note lasts while this many frames pass. */
  private static final int NOTES_PER_CORE = 512;

  private static final int RUNS = DOWNLOAD / NOTES_PER_CORE - 1;

  // An upload's note is its local endpoint and source MAC. A download's is its endpoint's key.
  private static final int NOTE_PORT = FlowCode.LOCAL_PORT - FLOW;
  private static final int NOTE_PROTOCOL_AND_VERSION = FlowCode.IP_PROTOCOL - FLOW;
  private static final int NOTE_MAC = ENDPOINT_BYTES;
  private static final int NOTE_BYTES = NOTE_MAC + 8;

  /** One that was pushed out costs a frame that counts as the router's, and is then known again. */
  private static final int KNOWN_FLOWS = 131_072;

  private final long seed = ThreadLocalRandom.current().nextLong();
  private final Descriptor noteCounts = Bpf.map(Bpf.PER_CORE_ARRAY, 4, 4, 1, 0);
  private final Descriptor notes = Bpf.map(Bpf.ARRAY, 4, NOTE_BYTES, DOWNLOAD, 0);
  private final Descriptor leadToLan = Bpf.map(Bpf.LRU_HASH, Long.BYTES, 1, KNOWN_FLOWS, 0);

  /** Notes who sent a packet, and takes nothing. */
  public TcProgram lanIngress(Site site) {
    BpfCode code = Diversion.begin(site, PASS);
    FlowCode.parse(code, site.ipOffset(), true);
    newNote(code, 0).copy(ENDPOINT_BYTES, R9, 0, R10, FLOW).zeroStack(KEY, Long.BYTES);
    if (site.hasEthernetHeader()) {
      Skb.read(code, Skb.SOURCE_MAC, KEY, MAC_BYTES);
    }
    return new TcProgram(site, "weir_note", Skb.end(code.copy(U64, R9, NOTE_MAC, R10, KEY)));
  }

  /** Takes everything but ARP. The diversion's origins are {@link Origins#ofUploadsAfterNat}. */
  public TcProgram wanEgress(Site site, Diversion up) {
    BpfCode code = Diversion.begin(site, PASS);
    code.load(U32, R0, R6, Skb.PROTOCOL).ifEqual(R0, Skb.ARP, PASS);
    FlowCode.parse(code, site.ipOffset(), true);
    findUploadNote(code, "own");
    keyOf(code, FLOW_BYTES).putIfAbsent(leadToLan, KEY, KEY).goTo("take");

    keyOf(code.label("own").set(R9, 0), FLOW_BYTES).removeIfPresent(leadToLan, KEY);
    keyOf(code, ENDPOINT_BYTES).removeIfPresent(leadToLan, KEY);

    up.take(code.label("take"), site, () -> showSender(code, site));
    return new TcProgram(site, "weir_up", Skb.end(code));
  }

  public TcProgram wanIngress(Site site, Diversion down, OwnAddresses macs) {
    BpfCode code = Diversion.begin(site, "returned");
    // IPsec has a packet arrive again when it is decrypted.
    code.load(U32, R0, R6, TC_INDEX).ifAnyBit(R0, DOWNLOAD, PASS);
    code.load(U32, R0, R6, Skb.PROTOCOL).ifEqual(R0, Skb.ARP, PASS);
    PortHooks.requireOwnMac(code, site, macs, "later");
    FlowCode.parse(code, site.ipOffset(), false);
    keyOf(code, FLOW_BYTES).lookUp(leadToLan, KEY).ifNotEqual(R0, 0, "later");
    keyOf(code, ENDPOINT_BYTES).lookUp(leadToLan, KEY).ifNotEqual(R0, 0, "later");
    down.take(code, site);

    code.label("later").store(U32, R6, TC_INDEX, TO_TAKE_ON_LAN).goTo(PASS);

    code.label("returned").store(U32, R6, TC_INDEX, SHAPED_WITHOUT_NOTE);
    FlowCode.parse(code, site.ipOffset(), false);
    code.load(U8, R0, R10, FlowCode.IP_VERSION).ifEqual(R0, 0, PASS);
    keyOf(newNote(code, DOWNLOAD), ENDPOINT_BYTES).store(U64, R9, 0, R0);
    return new TcProgram(site, "weir_down", Skb.end(code));
  }

  /** Takes what the WAN's hook has left for it, and learns from what that hook has taken. */
  public TcProgram lanEgress(Site site, Diversion down) {
    BpfCode code = Diversion.begin(site, PASS);
    code.load(U32, R7, R6, TC_INDEX).store(U32, R6, TC_INDEX, 0);
    code.ifEqual(R7, TO_TAKE_ON_LAN, "take").ifBelow(R7, DOWNLOAD + NOTES_PER_CORE, PASS);
    code.apply(R7, XOR, DOWNLOAD).store(U32, R10, KEY, R7).lookUp(notes, KEY).ifEqual(R0, 0, PASS);
    code.copy(U64, R10, KEY, R0, 0).putIfAbsent(leadToLan, KEY, KEY).goTo(PASS);
    return new TcProgram(site, "weir_down", Skb.end(down.take(code.label("take"), site)));
  }

  /** Leaves the key of a parsed flow or its local endpoint in R0 and on the stack. */
  private BpfCode keyOf(BpfCode code, int bytes) {
    return code.hashStack(FLOW, bytes, seed).store(U64, R10, KEY, R0);
  }

  /** Points R9 at the next note, and gives the frame its number. */
  private BpfCode newNote(BpfCode code, int flag) {
    code.zeroStack(KEY, Long.BYTES).lookUp(noteCounts, KEY).ifEqual(R0, 0, PASS);
    code.load(U32, R7, R0, 0).apply(R7, ADD, 1).apply(R7, AND, NOTES_PER_CORE - 1);
    code.store(U32, R0, 0, R7).call(PROCESSOR_ID).apply(R0, REMAINDER, RUNS).apply(R0, ADD, 1);
    code.apply(R0, MULTIPLY, NOTES_PER_CORE).apply(R7, ADD, R0).store(U32, R10, KEY, R7);
    code.lookUp(notes, KEY).ifEqual(R0, 0, PASS).set(R9, R0);
    return code.apply(R7, OR, flag).store(U32, R6, TC_INDEX, R7);
  }

  /** Points R9 at a parsed upload's note. A packet that the router has wrapped is its own. */
  private void findUploadNote(BpfCode code, String none) {
    code.load(U32, R0, R6, Skb.INGRESS_INDEX).ifEqual(R0, 0, none);
    code.load(U32, R0, R6, TC_INDEX).ifBelow(R0, NOTES_PER_CORE, none);
    code.store(U32, R10, KEY, R0).lookUp(notes, KEY).ifEqual(R0, 0, none).set(R9, R0);
    code.load(U16, R1, R9, NOTE_PROTOCOL_AND_VERSION).ifEqual(R1, 0, none);
    code.load(U16, R2, R10, FlowCode.IP_PROTOCOL).ifNotEqual(R1, R2, none);
  }

  /** Gives the frame the source in R9's note, if there is one, and files what it had. */
  private static void showSender(BpfCode code, Site site) {
    code.ifEqual(R9, 0, "shown").store(U8, R10, Origins.HAS_SOURCE_MAC, 1);
    Skb.read(code, Skb.SOURCE_MAC, Origins.SOURCE_MAC, MAC_BYTES);
    Skb.write(code.copy(U64, R10, KEY, R9, NOTE_MAC), Skb.SOURCE_MAC, KEY, MAC_BYTES);
    for (int i = 0; i < ENDPOINT_BYTES; i += Long.BYTES) {
      code.load(U64, R1, R9, i).load(U64, R2, R10, FLOW + i).ifNotEqual(R1, R2, "translated");
    }
    code.goTo("shown").label("translated").store(U8, R10, Origins.HAS_SOURCE, 1);
    code.copy(ADDRESS_BYTES, R10, Origins.SOURCE_ADDRESS, R9, 0);
    code.copy(U16, R10, Origins.SOURCE_PORT, R9, NOTE_PORT);
    if (!site.hasEthernetHeader()) {
      FlowCode.parse(code, Skb.ETHERNET_HEADER_BYTES, true); // It has gained one since.
    }
    FlowCode.exchangeSource(code, Origins.SOURCE_ADDRESS, Origins.SOURCE_PORT);
    code.label("shown");
  }

  @Override
  public void close() {
    leadToLan.close();
    notes.close();
    noteCounts.close();
  }
}
