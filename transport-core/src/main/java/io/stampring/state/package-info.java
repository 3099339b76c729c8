/**
 * A tree of latest values that one process writes and any number read. Start at {@link io.stampring.state.StateWriter}
 * and {@link io.stampring.state.StateReader}.
 */
@NullMarked
package io.stampring.state;

import org.jspecify.annotations.NullMarked;
