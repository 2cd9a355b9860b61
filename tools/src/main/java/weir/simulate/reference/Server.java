package weir.simulate.reference;

/** A link and its discipline, fluid or packet by packet, which its caller steps through time. */
public interface Server {
  /** Takes a packet. Every step that is due before its arrival must have been made. */
  void arrive(Packet packet);

  /** When the next step is due, or infinity. Arrivals at that very time go first. */
  double nextSeconds();

  void step();

  /** How often a scheduler has had to choose among all flows. */
  long decisions();

  /** Hears how each packet ends. */
  interface Fates {
    /** The packet's last bit has left. */
    void onSent(Packet packet, double nowSeconds);

    void onDropped(Packet packet);
  }
}
