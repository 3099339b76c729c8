/** What all of Stampring shares. Start at {@link io.stampring.ring}. */
@NullMarked
package io.stampring;

import org.jspecify.annotations.NullMarked;
