package weir.lab;

import java.net.InetSocketAddress;

/** A stream of frames from one socket, which can be told apart at its receiver. */
public sealed interface Flow permits UdpFlow, TcpFlow {
  InetSocketAddress source();

  /** Stops sending, for good. */
  void stop();
}
