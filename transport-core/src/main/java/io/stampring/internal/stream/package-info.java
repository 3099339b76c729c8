/** The protocol of a stream. Not API. */
@NullMarked
package io.stampring.internal.stream;

import org.jspecify.annotations.NullMarked;
