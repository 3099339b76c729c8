/** The files of journals and recordings. {@code docs/recording.md} and {@code docs/journal.md} describe them. */
@NullMarked
package io.stampring.internal.journal.format;

import org.jspecify.annotations.NullMarked;
