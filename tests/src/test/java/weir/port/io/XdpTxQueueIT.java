package weir.port.io;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.lab.Network.LAN_PORT;

import org.junit.jupiter.api.Test;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.linux.Devices;
import weir.linux.Errno;
import weir.linux.SendBatch;
import weir.linux.XdpSocket;

class XdpTxQueueIT {
  @Test
  void framesThatTheKernelWillNotSendAreNotCalledSent() {
    try (Network network = Network.wired()) {
      Namespace middle = network.middle();
      Devices devices = network.own(middle.call(Devices::new));
      XdpSocket socket =
          network.own(
              middle.call(() -> new XdpSocket(devices.find(LAN_PORT).orElseThrow(), 0, 64, 8, 8)));
      var queue = new XdpTxQueue(socket, 1_500);
      var batch = new SendBatch(3, 1_000);
      for (int i = 0; i < 3; i++) {
        batch.add(OffloadHeader.BYTES + 60);
      }

      middle.run("ip", "link", "set", LAN_PORT, "down");

      for (int attempt = 0; attempt < 12; attempt++) {
        assertThat(queue.send(batch, attempt % 3)).isEqualTo(-Errno.ENETDOWN);
      }
      assertThat(socket.sendRoom()).as("only the first batch waits in the ring").isEqualTo(5);
    }
  }
}
