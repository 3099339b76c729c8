/** Mirroring a ring over Aeron. {@code docs/bridge.md} describes the envelope. */
@NullMarked
package io.stampring.cli.internal.bridge;

import org.jspecify.annotations.NullMarked;
