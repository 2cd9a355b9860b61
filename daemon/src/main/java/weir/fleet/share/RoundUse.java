package weir.fleet.share;

/**
 * A node's use of one cap in one round. Each is a fraction of the bytes that the whole cap lets
 * through in that time.
 *
 * @param queued at the end of the round
 * @param frame the largest frame, by which any count may be out
 */
public record RoundUse(double sent, double queued, double frame) {
  static final RoundUse IDLE = new RoundUse(0, 0, 0);
}
