/** The protocol of a state tree. Not API. */
@NullMarked
package io.stampring.internal.state;

import org.jspecify.annotations.NullMarked;
