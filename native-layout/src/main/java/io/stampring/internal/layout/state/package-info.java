/** The format of a state file. {@code docs/state.md} describes it. Not API. */
@NullMarked
package io.stampring.internal.layout.state;

import org.jspecify.annotations.NullMarked;
