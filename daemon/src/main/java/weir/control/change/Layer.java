package weir.control.change;

/** What may replace the rates that are written, from the weakest to the strongest. */
public enum Layer {
  SCHEDULE,

  /** Its cap only ever lowers, and no burst lifts it. */
  QUOTA,

  /** No burst lifts its cap. */
  OVERRIDE
}
