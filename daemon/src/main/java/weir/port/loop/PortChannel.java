package weir.port.loop;

import io.netty.channel.AbstractChannel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelId;
import io.netty.channel.ChannelMetadata;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.ChannelPromise;
import io.netty.channel.DefaultChannelConfig;
import io.netty.channel.EventLoop;
import io.netty.channel.IoEventLoop;
import io.netty.channel.epoll.EpollIoHandle;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;
import weir.frame.Burst;
import weir.port.io.RxQueue;

/**
 * A receive queue as a Netty channel, whose pipeline carries one reusable {@link Burst}.
 *
 * <p>It only reads. Frames leave through an egress, because a channel's outbound buffer would cost
 * an entry for each of them, and has no word for "taken, then lost".
 */
final class PortChannel extends AbstractChannel {
  private static final ChannelMetadata METADATA = new ChannelMetadata(false);

  private final ChannelConfig config = new DefaultChannelConfig(this);
  private final Burst burst = new Burst();
  private final RxQueue rxQueue;
  private @Nullable Wakeup wakeup;
  private volatile boolean isOpen = true;

  PortChannel(RxQueue rxQueue) {
    super(null, new Id(rxQueue.fd()));
    this.rxQueue = rxQueue;
  }

  RxQueue rxQueue() {
    return rxQueue;
  }

  /** Passes one burst down the pipeline. Returns false if nothing is left to read. */
  boolean readBurst() {
    burst.clear();
    try {
      boolean hasMore = rxQueue.read(burst);
      if (hasMore) {
        burst.setMoreBehind();
      }
      if (burst.size() > 0) {
        pipeline().fireChannelRead(burst);
      }
      return hasMore;
    } finally {
      rxQueue.release();
    }
  }

  void wakeOnArrival(boolean on) {
    if (wakeup != null) {
      wakeup.set(on);
    }
  }

  @Override
  protected boolean isCompatible(EventLoop loop) {
    return loop instanceof IoEventLoop io && io.isCompatible(EpollIoHandle.class);
  }

  @Override
  protected void doRegister(ChannelPromise promise) {
    wakeup = new Wakeup((IoEventLoop) eventLoop(), rxQueue.fd());
    promise.trySuccess();
  }

  @Override
  protected void doBeginRead() {
    wakeOnArrival(true);
  }

  @Override
  protected void doClose() {
    isOpen = false;
    if (wakeup != null) {
      wakeup.cancel();
      wakeup = null;
    }
  }

  @Override
  public boolean isOpen() {
    return isOpen;
  }

  @Override
  public boolean isActive() {
    return isOpen;
  }

  @Override
  public ChannelConfig config() {
    return config;
  }

  @Override
  public ChannelMetadata metadata() {
    return METADATA;
  }

  @Override
  protected AbstractUnsafe newUnsafe() {
    return new AbstractUnsafe() {
      @Override
      public void connect(SocketAddress remote, SocketAddress local, ChannelPromise promise) {
        promise.tryFailure(onlyReads());
      }
    };
  }

  @Override
  protected @Nullable SocketAddress localAddress0() {
    return null;
  }

  @Override
  protected @Nullable SocketAddress remoteAddress0() {
    return null;
  }

  @Override
  protected void doBind(SocketAddress address) {
    throw onlyReads();
  }

  @Override
  protected void doDisconnect() {
    throw onlyReads();
  }

  @Override
  protected void doWrite(ChannelOutboundBuffer buffer) {
    throw onlyReads();
  }

  private static UnsupportedOperationException onlyReads() {
    return new UnsupportedOperationException("a port's channel only reads");
  }

  /** Netty's own ids begin with a search of all the host's interfaces. */
  private record Id(int fd) implements ChannelId {
    @Override
    public String asShortText() {
      return "fd " + fd;
    }

    @Override
    public String asLongText() {
      return asShortText();
    }

    @Override
    public int compareTo(ChannelId other) {
      return asLongText().compareTo(other.asLongText());
    }
  }
}
