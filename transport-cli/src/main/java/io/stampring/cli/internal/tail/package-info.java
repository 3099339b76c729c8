/** The one loop that reads messages, its rings, and the sinks that print. */
@NullMarked
package io.stampring.cli.internal.tail;

import org.jspecify.annotations.NullMarked;
