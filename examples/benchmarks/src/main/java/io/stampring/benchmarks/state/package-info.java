/** The process that measures a state tree, and the stores that it is compared with. */
@NullMarked
package io.stampring.benchmarks.state;

import org.jspecify.annotations.NullMarked;
