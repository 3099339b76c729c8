/** The entry point of the {@code stampring} command. Its interface is the command line, not these classes. */
@NullMarked
package io.stampring.cli;

import org.jspecify.annotations.NullMarked;
