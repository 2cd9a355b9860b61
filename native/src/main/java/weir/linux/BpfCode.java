package weir.linux;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** Assembles the few eBPF instructions that Weir's programs use (RFC 9669, little-endian). */
final class BpfCode {
  /** R0 holds results and R1 to R5 arguments. R6 outlives a call, and R10 tops the stack. */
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

  private static final int INSTRUCTION_BYTES = 8;
  private static final int MAP_ITSELF = 1;
  private static final int MAP_VALUE = 2;

  private final ByteBuffer code = Memory.struct(128 * INSTRUCTION_BYTES);
  private final Map<String, Integer> labels = new HashMap<>();
  private final Map<Integer, String> jumps = new HashMap<>();

  BpfCode set(Register target, int value) {
    return emit(0xb7, target, 0, 0, value);
  }

  BpfCode set(Register target, Register source) {
    return emit(0xbf, target, source.ordinal(), 0, 0);
  }

  BpfCode pointAtStack(Register target, int offset) {
    return set(target, Register.R10).emit(0x07, target, 0, 0, offset);
  }

  BpfCode pointAtMap(Register target, Descriptor map) {
    return emit(0x18, target, MAP_ITSELF, 0, map.number()).emit(0, Register.R0, 0, 0, 0);
  }

  /** For an array of one entry. */
  BpfCode pointAtValue(Register target, Descriptor map) {
    return emit(0x18, target, MAP_VALUE, 0, map.number()).emit(0, Register.R0, 0, 0, 0);
  }

  BpfCode load32(Register target, Register base, int offset) {
    return emit(0x61, target, base.ordinal(), offset, 0);
  }

  BpfCode load64(Register target, Register base, int offset) {
    return emit(0x79, target, base.ordinal(), offset, 0);
  }

  BpfCode store32(Register base, int offset, Register source) {
    return emit(0x63, base, source.ordinal(), offset, 0);
  }

  BpfCode zeroStack64(int offset) {
    return emit(0x7a, Register.R10, 0, offset, 0);
  }

  BpfCode ifEqual(Register left, int right, String label) {
    return jump(0x15, left, 0, right, label);
  }

  BpfCode ifNotEqual(Register left, int right, String label) {
    return jump(0x55, left, 0, right, label);
  }

  BpfCode ifAnyBit(Register left, int bits, String label) {
    return jump(0x45, left, 0, bits, label);
  }

  BpfCode ifAbove(Register left, Register right, String label) {
    return jump(0x2d, left, right.ordinal(), 0, label);
  }

  BpfCode call(int helper) {
    return emit(0x85, Register.R0, 0, 0, helper);
  }

  /** Returns R0. */
  BpfCode exit() {
    return emit(0x95, Register.R0, 0, 0, 0);
  }

  BpfCode label(String name) {
    labels.put(name, code.position());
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
