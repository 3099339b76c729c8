/** How messages are cut out of a stream of bytes. */
@NullMarked
package io.stampring.cli.internal.framing;

import org.jspecify.annotations.NullMarked;
