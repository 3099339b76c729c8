/** The commands' side of recordings and journals, which the library reads. */
@NullMarked
package io.stampring.cli.internal.recording;

import org.jspecify.annotations.NullMarked;
