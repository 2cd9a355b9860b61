/** {@code bench/run fleet}: one cap across real daemons, and across many simulated ones. */
package weir.bench.fleet;
