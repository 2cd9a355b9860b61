package weir.linux;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** Assembles the few eBPF instructions that Weir's programs use (RFC 9669, little-endian). */
final class BpfCode {
  /** R0 holds results and R1 to R5 arguments. R6 to R9 outlive a call, and R10 tops the stack. */
  enum Register {
    R0,
    R1,
    R2,
    R3,
    R4,
    R5,
    R6,
    R7,
    R8,
    R9,
    R10
  }

  /** The size of a load or a store. */
  enum Width {
    U32,
    U16,
    U8,
    U64
  }

  /** Arithmetic on 64 bits. */
  enum Operation {
    ADD(0x00),
    MULTIPLY(0x20),
    OR(0x40),
    AND(0x50),
    SHIFT_LEFT(0x60),
    SHIFT_RIGHT(0x70),
    REMAINDER(0x90),
    XOR(0xa0),
    SET(0xb0);

    private final int code;

    Operation(int code) {
      this.code = code;
    }
  }

  /** The kernel's functions, by number. None of these asks for a GPL licence. */
  enum Helper {
    MAP_LOOKUP(1),
    MAP_UPDATE(2),
    MAP_DELETE(3),
    PROCESSOR_ID(8),
    STORE_BYTES(9),
    REPLACE_IN_IP_CHECKSUM(10),
    REPLACE_IN_TRANSPORT_CHECKSUM(11),
    REDIRECT(23),
    LOAD_BYTES(26),
    CHECKSUM_DIFFERENCE(28),
    PUSH_HEADER(43),
    REDIRECT_MAP(51),
    LOAD_BYTES_RELATIVE(68),
    COARSE_CLOCK(160),
    XDP_LOAD_BYTES(189);

    private final int number;

    Helper(int number) {
      this.number = number;
    }
  }

  private static final int INSTRUCTION_BYTES = 8;
  private static final int MOST_INSTRUCTIONS = 1_024;
  private static final int MAP_ITSELF = 1;
  private static final int MAP_VALUE = 2;

  private final ByteBuffer code = Memory.struct(MOST_INSTRUCTIONS * INSTRUCTION_BYTES);
  private final Map<String, Integer> labels = new HashMap<>();
  private final Map<Integer, String> jumps = new HashMap<>();
  private int labelCount;

  BpfCode set(Register target, int value) {
    return apply(target, Operation.SET, value);
  }

  BpfCode set(Register target, Register source) {
    return apply(target, Operation.SET, source);
  }

  BpfCode setLong(Register target, long value) {
    return emit(0x18, target, 0, 0, (int) value).emit(0, Register.R0, 0, 0, (int) (value >>> 32));
  }

  BpfCode apply(Register target, Operation operation, int value) {
    return emit(0x07 | operation.code, target, 0, 0, value);
  }

  BpfCode apply(Register target, Operation operation, Register source) {
    return emit(0x0f | operation.code, target, source.ordinal(), 0, 0);
  }

  BpfCode pointAtStack(Register target, int offset) {
    return set(target, Register.R10).apply(target, Operation.ADD, offset);
  }

  BpfCode pointAtMap(Register target, Descriptor map) {
    return emit(0x18, target, MAP_ITSELF, 0, map.number()).emit(0, Register.R0, 0, 0, 0);
  }

  /** For an array of one entry. */
  BpfCode pointAtValue(Register target, Descriptor map) {
    return emit(0x18, target, MAP_VALUE, 0, map.number()).emit(0, Register.R0, 0, 0, 0);
  }

  BpfCode load(Width width, Register target, Register base, int offset) {
    return emit(0x61 | width.ordinal() << 3, target, base.ordinal(), offset, 0);
  }

  BpfCode store(Width width, Register base, int offset, Register source) {
    return emit(0x63 | width.ordinal() << 3, base, source.ordinal(), offset, 0);
  }

  /** By way of R1, since a program's context takes no constant. */
  BpfCode store(Width width, Register base, int offset, int value) {
    return set(Register.R1, value).store(width, base, offset, Register.R1);
  }

  /** By way of R1. */
  BpfCode copy(Width width, Register toBase, int toOffset, Register fromBase, int fromOffset) {
    return load(width, Register.R1, fromBase, fromOffset)
        .store(width, toBase, toOffset, Register.R1);
  }

  /** By way of R1, for a multiple of eight bytes. */
  BpfCode copy(int bytes, Register toBase, int toOffset, Register fromBase, int fromOffset) {
    for (int i = 0; i < bytes; i += Long.BYTES) {
      copy(Width.U64, toBase, toOffset + i, fromBase, fromOffset + i);
    }
    return this;
  }

  BpfCode zeroStack(int offset, int bytes) {
    for (int i = 0; i < bytes; i += Long.BYTES) {
      emit(0x7a, Register.R10, 0, offset + i, 0);
    }
    return this;
  }

  /** Leaves in R0 the value whose key is on the stack, or 0. */
  BpfCode lookUp(Descriptor map, int keyOffset) {
    return pointAtMap(Register.R1, map)
        .pointAtStack(Register.R2, keyOffset)
        .call(Helper.MAP_LOOKUP);
  }

  /** Adds an entry from the stack. It looks first, because looking takes no lock. */
  BpfCode putIfAbsent(Descriptor map, int keyOffset, int valueOffset) {
    String present = newLabel();
    lookUp(map, keyOffset).ifNotEqual(Register.R0, 0, present);
    pointAtMap(Register.R1, map).pointAtStack(Register.R2, keyOffset);
    pointAtStack(Register.R3, valueOffset).set(Register.R4, 0).call(Helper.MAP_UPDATE);
    return label(present);
  }

  BpfCode removeIfPresent(Descriptor map, int keyOffset) {
    String absent = newLabel();
    lookUp(map, keyOffset).ifEqual(Register.R0, 0, absent);
    pointAtMap(Register.R1, map).pointAtStack(Register.R2, keyOffset).call(Helper.MAP_DELETE);
    return label(absent);
  }

  /** Leaves in R0 a hash of a multiple of eight bytes of the stack. */
  BpfCode hashStack(int offset, int bytes, long seed) {
    setLong(Register.R0, seed).setLong(Register.R2, 0x9e37_79b9_7f4a_7c15L);
    for (int i = 0; i < bytes; i += Long.BYTES) {
      load(Width.U64, Register.R1, Register.R10, offset + i);
      apply(Register.R0, Operation.XOR, Register.R1);
      for (int round = 0; round < 2; round++) {
        apply(Register.R0, Operation.MULTIPLY, Register.R2).set(Register.R1, Register.R0);
        apply(Register.R1, Operation.SHIFT_RIGHT, 32);
        apply(Register.R0, Operation.XOR, Register.R1);
      }
    }
    return this;
  }

  BpfCode goTo(String label) {
    return jump(0x05, Register.R0, 0, 0, label);
  }

  BpfCode ifEqual(Register left, int right, String label) {
    return jump(0x15, left, 0, right, label);
  }

  BpfCode ifEqual(Register left, Register right, String label) {
    return jump(0x1d, left, right.ordinal(), 0, label);
  }

  BpfCode ifNotEqual(Register left, int right, String label) {
    return jump(0x55, left, 0, right, label);
  }

  BpfCode ifNotEqual(Register left, Register right, String label) {
    return jump(0x5d, left, right.ordinal(), 0, label);
  }

  BpfCode ifAnyBit(Register left, int bits, String label) {
    return jump(0x45, left, 0, bits, label);
  }

  BpfCode ifAbove(Register left, Register right, String label) {
    return jump(0x2d, left, right.ordinal(), 0, label);
  }

  BpfCode ifBelow(Register left, int right, String label) {
    return jump(0xa5, left, 0, right, label);
  }

  BpfCode call(Helper helper) {
    return emit(0x85, Register.R0, 0, 0, helper.number);
  }

  /** Returns R0. */
  BpfCode exit() {
    return emit(0x95, Register.R0, 0, 0, 0);
  }

  /** A name that no other label has. */
  String newLabel() {
    return "label " + labelCount++;
  }

  BpfCode label(String name) {
    if (labels.put(name, code.position()) != null) {
      throw new IllegalStateException("two labels are named " + name);
    }
    return this;
  }

  ByteBuffer assemble() {
    jumps.forEach(
        (at, label) -> {
          int target = Objects.requireNonNull(labels.get(label), label);
          code.putShort(at + 2, (short) ((target - at) / INSTRUCTION_BYTES - 1));
        });
    return code.flip();
  }

  private BpfCode jump(int opcode, Register left, int source, int value, String label) {
    jumps.put(code.position(), label);
    return emit(opcode, left, source, 0, value);
  }

  private BpfCode emit(int opcode, Register target, int source, int offset, int value) {
    code.put((byte) opcode).put((byte) (source << 4 | target.ordinal()));
    code.putShort((short) offset).putInt(value);
    return this;
  }
}
