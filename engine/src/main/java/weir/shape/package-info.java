/**
 * One direction of the link: classify, police, queue, schedule and pace, on a clock it is given.
 *
 * <p>Start at {@link weir.shape.Shaper}. A frame goes from {@code Admission} through {@code
 * Dispatcher} to {@code TxLedger}. A change of {@link weir.shape.Plan} is a {@code Transition}.
 * {@link weir.shape.Worker}s can take over the reading and sending.
 */
package weir.shape;
