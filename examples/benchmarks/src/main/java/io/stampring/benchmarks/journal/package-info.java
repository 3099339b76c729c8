/** The workers that measure the journal, and its peer. */
@NullMarked
package io.stampring.benchmarks.journal;

import org.jspecify.annotations.NullMarked;
