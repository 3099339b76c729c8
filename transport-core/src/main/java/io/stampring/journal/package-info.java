/** Journals, which keep every message of a ring on disk, and recordings. */
@NullMarked
package io.stampring.journal;

import org.jspecify.annotations.NullMarked;
