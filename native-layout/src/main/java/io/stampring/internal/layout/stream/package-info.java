/** The format of a stream file. {@code docs/stream.md} describes it. Not API. */
@NullMarked
package io.stampring.internal.layout.stream;

import org.jspecify.annotations.NullMarked;
