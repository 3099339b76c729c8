/** One strategy, which runs unchanged on a live ring, on a journal and on a merge of two. */
@NullMarked
package io.stampring.examples.strategy;

import org.jspecify.annotations.NullMarked;
