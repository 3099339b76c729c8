/** A duplex byte pipe between two processes. Start at {@link io.stampring.stream.StreamChannel}. */
@NullMarked
package io.stampring.stream;

import org.jspecify.annotations.NullMarked;
