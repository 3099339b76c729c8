/** What the formats of streams and state trees share. Not API. */
@NullMarked
package io.stampring.internal.layout.presence;

import org.jspecify.annotations.NullMarked;
