/** Writes a ring's messages to a journal, and removes its old segments. */
@NullMarked
package io.stampring.internal.journal.write;

import org.jspecify.annotations.NullMarked;
