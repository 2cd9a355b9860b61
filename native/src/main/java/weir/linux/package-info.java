/**
 * Linux system calls through JNR. No C, and no shaping. Start at {@link PacketRing} for frames, at
 * {@link Devices} for interfaces, and at {@link Diversion} for the BPF hooks.
 */
package weir.linux;
