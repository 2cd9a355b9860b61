/** Linux system calls through JNR. No C, and no shaping. */
package weir.linux;
