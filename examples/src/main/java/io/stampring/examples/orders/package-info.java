/** Prices go out over a ring, and a subscriber's orders come back over a stream. */
@NullMarked
package io.stampring.examples.orders;

import org.jspecify.annotations.NullMarked;
