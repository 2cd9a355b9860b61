/** Tests of the real daemon between network namespaces, measured at the receiver. */
package weir.wire;
