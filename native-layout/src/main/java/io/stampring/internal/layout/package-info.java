/** The file format, and the only place that knows an offset. {@code docs/format.md} describes it. Not API. */
@NullMarked
package io.stampring.internal.layout;

import org.jspecify.annotations.NullMarked;
