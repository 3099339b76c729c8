/** Reads journals and recordings in order, from a sequence or a time. */
@NullMarked
package io.stampring.internal.journal.read;

import org.jspecify.annotations.NullMarked;
