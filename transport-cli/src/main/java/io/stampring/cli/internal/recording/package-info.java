/** Recordings. {@code docs/recording.md} describes the file. */
@NullMarked
package io.stampring.cli.internal.recording;

import org.jspecify.annotations.NullMarked;
