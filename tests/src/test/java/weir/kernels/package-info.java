/**
 * Runs the real daemon on Debian's kernels in QEMU, with real drivers and their offloads. Start at
 * {@link weir.kernels.KernelChecks}. The scripts use the functions of {@code
 * src/test/sh/guest-tools}.
 */
package weir.kernels;
