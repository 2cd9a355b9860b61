package weir.observe.http;

import io.netty.buffer.ByteBuf;

/** A response's content. It is asked for a piece only when the client has taken the last one. */
public interface Body {
  /** Appends the next piece, and returns whether another follows. */
  boolean writeNext(ByteBuf out);
}
