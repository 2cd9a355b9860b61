/**
 * One direction of the link: classify, police, queue, schedule and pace, on a clock it is given.
 */
package weir.shape;
