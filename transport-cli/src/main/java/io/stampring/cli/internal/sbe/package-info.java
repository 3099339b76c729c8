/** Printing messages of Simple Binary Encoding, from the schema that a ring carries. */
@NullMarked
package io.stampring.cli.internal.sbe;

import org.jspecify.annotations.NullMarked;
