/** Following a ring, and printing what it holds. */
@NullMarked
package io.stampring.cli.internal.tail;

import org.jspecify.annotations.NullMarked;
