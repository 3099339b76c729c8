/** The ring: one {@link Publisher}, any number of {@link Subscriber}s, one file. */
@NullMarked
package io.stampring.ring;

import org.jspecify.annotations.NullMarked;
