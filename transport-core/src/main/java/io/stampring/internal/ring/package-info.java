/** The ring's protocol. Start at {@link Seqlock}. Not API. */
@NullMarked
package io.stampring.internal.ring;

import org.jspecify.annotations.NullMarked;
